"""Which of Dynare's commands and blocks only report, and which change the model."""

#: Commands that leave the model as it is.
REPORTS = frozenset(
    """check resid steady model_diagnostics model_info varobs varexobs dsample periods
    write_latex_original_model write_latex_dynamic_model write_latex_static_model
    write_latex_steady_state_model print_bytecode_dynamic_model print_bytecode_static_model
    unit_root_vars rplot dynatype dynasave set_dynare_seed save_params_and_steady_state
    compilation_setup model_local_variable osr_params set_time histval_file forecast""".split()
)

#: Blocks that leave the model as it is, unless a command that is refused makes use of them.
IDLE_BLOCKS = frozenset(
    """histval estimated_params estimated_params_init estimated_params_bounds observation_trends
    shock_groups init2shocks irf_calibration moment_calibration matched_moments optim_weights
    osr_params_bounds conditional_forecast_paths filter_initial_state epilogue""".split()
)

_REFUSALS = {
    "Optimal policy": "planner_objective ramsey_model ramsey_policy ramsey_constraints "
    "discretionary_policy osr evaluate_planner_objective",
    "Estimation, which changes the parameters,": "estimation method_of_moments identification "
    "dynare_sensitivity calib_smoother",
    "A deterministic experiment": "endval mshocks simul perfect_foresight_setup "
    "perfect_foresight_solver extended_path homotopy_setup",
    "A constraint that binds occasionally": "occbin_constraints occbin_setup occbin_solver",
    "Removing a trend": "trend_var log_trend_var",
    "Reading values from another file": "initval_file load_params_and_steady_state",
    "MATLAB code": "external_function verbatim",
    "This kind of model": "var_model trend_component_model var_expectation_model pac_model "
    "change_type sigma_e heteroskedastic_shocks model_remove model_replace var_remove",
    "MATLAB control flow": "if for while switch try function parfor return",
}
#: What each refused command is for.
REFUSED = {word: kind for kind, words in _REFUSALS.items() for word in words.split()}

#: MATLAB commands that only print, draw, time or tidy up.
HARMLESS = frozenset(
    """clc clear close format warning disp display fprintf sprintf num2str tic toc diary more
    addpath save figure pause rng randn rand zeros ones eye linspace pwd true false
    write_latex_parameter_table write_latex_definitions write_latex_prior_table
    collect_latex_files""".split()
)

#: Entries of options_ that change the solution.
DECISIVE_OPTIONS = frozenset(
    "loglinear partial_information ramsey_policy discretionary_policy linear".split()
)

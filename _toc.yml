format: jb-book
root: chapters/intro
parts:
  - caption: Foundations
    chapters:
      - file: chapters/01-facts
        sections:
          - file: exercises/01-facts
          - file: solutions/01-facts
      - file: chapters/02-lagrange
        sections:
          - file: exercises/02-lagrange
          - file: solutions/02-lagrange
      - file: chapters/03-equilibrium
        sections:
          - file: exercises/03-equilibrium
          - file: solutions/03-equilibrium
      - file: chapters/04-bellman
        sections:
          - file: exercises/04-bellman
          - file: solutions/04-bellman
      - file: chapters/05-continuous-time
        sections:
          - file: exercises/05-continuous-time
          - file: solutions/05-continuous-time
      - file: chapters/06-growth
        sections:
          - file: exercises/06-growth
          - file: solutions/06-growth
  - caption: Linear methods
    chapters:
      - file: chapters/07-riccati
        sections:
          - file: exercises/07-riccati
          - file: solutions/07-riccati
      - file: chapters/08-linearisation
        sections:
          - file: exercises/08-linearisation
          - file: solutions/08-linearisation
      - file: chapters/09-saddle-paths
        sections:
          - file: exercises/09-saddle-paths
          - file: solutions/09-saddle-paths
      - file: chapters/10-klein
        sections:
          - file: exercises/10-klein
          - file: solutions/10-klein
      - file: chapters/11-undetermined-coefficients
        sections:
          - file: exercises/11-undetermined-coefficients
          - file: solutions/11-undetermined-coefficients
      - file: chapters/12-information
        sections:
          - file: exercises/12-information
          - file: solutions/12-information
      - file: chapters/13-moments
        sections:
          - file: exercises/13-moments
          - file: solutions/13-moments
  - caption: Nonlinear methods
    chapters:
      - file: chapters/14-discretisation
        sections:
          - file: exercises/14-discretisation
          - file: solutions/14-discretisation
      - file: chapters/15-second-order
        sections:
          - file: exercises/15-second-order
          - file: solutions/15-second-order
      - file: chapters/16-pea
        sections:
          - file: exercises/16-pea
          - file: solutions/16-pea
      - file: chapters/17-accuracy
        sections:
          - file: exercises/17-accuracy
          - file: solutions/17-accuracy
  - caption: Appendices
    chapters:
      - file: chapters/notation
      - file: chapters/own-model
      - file: chapters/instructors
      - file: chapters/bibliography

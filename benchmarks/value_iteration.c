/* The growth model on a grid, as fast as a plain compiled loop solves it.
 *
 * The search starts at the neighbour's choice (monotonicity) and stops at the first point that
 * is no better (concavity). The Howard steps and the stopping rule are solve_bellman's.
 * Arrays have a row for each of the m shocks, and a column for each of the n grid points.
 */
#include <math.h>
#include <stdlib.h>

static void expect(int m, int n, const double *P, double beta, const double *V, double *future) {
    for (int z = 0; z < m; z++) {
        for (int k = 0; k < n; k++) future[z * n + k] = 0;
        for (int next = 0; next < m; next++)
            for (int k = 0; k < n; k++) future[z * n + k] += beta * P[z * m + next] * V[next * n + k];
    }
}

void solve(int m, int n, const double *grid, const double *shocks, const double *P, double alpha,
           double beta, int howard_steps, double tolerance, int *policy) {
    double *V = calloc(4 * m * n, sizeof(double));
    double *future = V + m * n, *rewards = V + 2 * m * n, *output = V + 3 * m * n;
    for (int s = 0; s < m * n; s++) output[s] = exp(shocks[s / n]) * pow(grid[s % n], alpha);

    for (;;) {
        double change = 0, size = 0;
        int moved = 0;
        expect(m, n, P, beta, V, future);
        for (int z = 0; z < m; z++) {
            int choice = 0;
            for (int s = z * n; s < (z + 1) * n; s++) {
                double reward = log(output[s] - grid[choice]);
                for (int next = choice + 1; next < n; next++) {
                    double other = log(output[s] - grid[next]);
                    if (!(other + future[z * n + next] > reward + future[z * n + choice])) break;
                    reward = other, choice = next;
                }
                double value = reward + future[z * n + choice];
                change = fmax(change, fabs(value - V[s])), size = fmax(size, fabs(value));
                moved |= policy[s] != choice;
                V[s] = value, rewards[s] = reward, policy[s] = choice;
            }
        }
        if (!moved && change * beta / (1 - beta) <= tolerance * size) break;
        for (int step = 0; step < howard_steps; step++) {
            expect(m, n, P, beta, V, future);
            for (int z = 0; z < m; z++)
                for (int s = z * n; s < (z + 1) * n; s++) V[s] = rewards[s] + future[z * n + policy[s]];
        }
    }
    free(V);
}

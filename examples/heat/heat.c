/* Solves u_t = kappa u_xx on the periodic unit interval, from u = sin 2 pi x.
   It reads heat.in, and writes the cell averages to heat.csv. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int cells;
    double kappa, final_time;
    FILE *deck = fopen("heat.in", "r");
    if (!deck || fscanf(deck, " cells = %d kappa = %lf time = %lf", &cells, &kappa, &final_time) != 3
        || cells < 1) {
        fprintf(stderr, "heat.in must give cells, kappa and time, in that order\n");
        return 1;
    }

    const double pi = acos(-1.0), h = 1.0 / cells;
    double *u = malloc(cells * sizeof *u), *flux = malloc(cells * sizeof *flux);
    FILE *out = fopen("heat.csv", "w");
    if (!u || !flux || !out) {
        perror("heat");
        return 1;
    }
    for (int i = 0; i < cells; i++)
        u[i] = (cos(2 * pi * i * h) - cos(2 * pi * (i + 1) * h)) / (2 * pi * h);

    const long steps = ceil(4 * kappa * final_time / (h * h));
    const double dt = final_time / steps;
    for (long step = 0; step < steps; step++) {
        /* flux[i] crosses the right face of cell i. */
        for (int i = 0; i < cells; i++)
            flux[i] = -kappa * (u[(i + 1) % cells] - u[i]) / h;
        for (int i = 0; i < cells; i++)
            u[i] -= dt / h * (flux[i] - flux[(i + cells - 1) % cells]);
    }

    printf("%ld steps\n", steps);
    fprintf(out, "# t = %.17g\nx,u\n", final_time);
    for (int i = 0; i < cells; i++)
        fprintf(out, "%.17g,%.17g\n", (i + 0.5) * h, u[i]);
    return fclose(out) != 0;
}

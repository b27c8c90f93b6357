# The upwind scheme for u_t + u_x = 0, from the cell averages of x(1 - x). Its numbers are the same on any machine.
BEGIN {
    for (i = 0; i < k; i++) u[i] = (i + 0.5)/k - (3*i*i + 3*i + 1)/(3*k*k)
    for (step = 0; step < k; step++) {
        left = u[k - 1]
        for (i = 0; i < k; i++) { old = u[i]; u[i] -= 0.5*(old - left); left = old }
    }
    print k, "steps"
    for (i = 0; i < k; i++) printf "%.10f\n", u[i] > "u.txt"
}

"""The upwind scheme for u_t + a u_x = 0, with a > 0, on the periodic unit interval."""

import math
import sys

import numpy as np

cells, speed, final_time = int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3])
h = 1 / cells
edges = np.linspace(0, 1, cells + 1)
u = -np.diff(np.cos(2 * np.pi * edges)) / (2 * np.pi * h)  # the cell averages of sin 2πx

steps = math.ceil(2 * speed * final_time / h)
courant = speed * final_time / steps / h
for _ in range(steps):
    u -= courant * (u - np.roll(u, 1))
np.save("u.npy", u)

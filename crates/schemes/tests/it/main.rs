//! The schemes on whole flows, in one program so that it is linked once.

mod adaptive_steps;
mod equilibria;
mod fluxes;
mod forces;
mod given_ends;
mod high_order;
mod known_flows;
mod low_mach;
mod navier_stokes;
mod open_ends;
mod orders_in_space;
mod positivity;
mod pulses;
mod riemann_problems;
mod sampling;
mod slow_flows;
mod small_waves;
mod sources_of_state;
mod split_steps;
mod strong_shocks;
mod support;
mod symmetry;
mod theorems;
mod units;
mod vfv;

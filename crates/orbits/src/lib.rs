//! Trajectories, limit cycles and homoclinic orbits.

//! Trajectories, limit cycles and homoclinic orbits.

pub mod integrate;

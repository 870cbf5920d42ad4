//! Trajectories, limit cycles and homoclinic orbits.

pub mod integrate;
pub mod series;

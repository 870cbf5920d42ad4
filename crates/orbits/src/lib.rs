//! Trajectories, limit cycles and homoclinic orbits.

pub mod cycle;
pub mod integrate;
pub mod series;

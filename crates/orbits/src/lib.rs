//! Trajectories, limit cycles and homoclinic orbits.

pub mod cycle;
pub mod integrate;
pub mod portrait;
pub mod series;

//! Tests of the built program, as its users run it.

// Like its users, they read the lists of warnings directly.
#![allow(clippy::disallowed_fields)]

mod audit;
mod cases;
mod check;
mod codes;
mod command_line;
mod cycle_curves;
mod cycle_faces;
mod cycle_limits;
mod cycle_planted;
mod cycles;
mod derive;
mod digits;
mod formats;
mod formula;
mod hard_models;
mod hidden_forms;
mod large;
mod planted;
mod plot;
mod portrait;
mod program;
mod report;
mod simulate;
mod spec;
mod stored;
mod theses;
mod threads;
mod thresholds;
mod units;
mod verify;
mod watching;

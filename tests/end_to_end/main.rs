//! Tests of the built program, as its users run it.

mod cases;
mod check;
mod command_line;
mod formats;
mod formula;
mod portrait;
mod program;
mod simulate;
mod threads;

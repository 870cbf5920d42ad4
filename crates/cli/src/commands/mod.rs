//! The table of commands. One that needs more than a line to run has a file of its own here.

mod completions;

use bifurc_analysis::{self as analysis, Error};

use crate::call::Call;
use crate::flags::*;

pub struct Subcommand {
    pub name: &'static str,
    pub about: &'static str,
    /// Arguments for the help, which a test parses.
    pub example: &'static str,
    /// Its arguments, apart from [`GLOBAL`]. Any other is refused.
    pub flags: &'static [Flag],
    pub run: fn(&Call) -> Result<(), Error>,
}

/// In the order of the help.
pub const COMMANDS: &[Subcommand] = &[
    Subcommand {
        name: "simulate",
        about: "Follow one solution in time, from the initial state",
        example: "specs/ruan-wang.ron --time 50 --initial I=1 --initial R=3 --log I",
        flags: &[SPEC, TIME.required(), POINTS, SET, INITIAL, Y, LOG],
        run: |call| {
            let time: String = call.required(TIME);
            call.analyse(|model, options| analysis::simulate(model, model.evaluate(&time)?, options))
        },
    },
    completions::COMMAND,
];

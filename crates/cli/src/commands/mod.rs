//! The table of commands. One that needs more than a line to run has a file of its own here.

mod completions;
mod derive;
mod plot;
mod report;
mod specs;
mod trace;

use bifurc_analysis::{self as analysis, Error};
use clap::Arg;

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

impl Subcommand {
    /// A command that reads a model takes every override, so that one set of them serves all commands. Its
    /// help shows only those that bear on it.
    pub fn args(&self) -> impl Iterator<Item = Arg> {
        let lists = |flag: &Flag| flag.is_among(self.flags);
        let unlisted = OVERRIDES.iter().filter(move |flag| lists(&SET) && !lists(flag));
        self.flags
            .iter()
            .map(Flag::arg)
            .chain(unlisted.map(|flag| flag.arg().hide(!flag.is_among(&ADAPTING))))
    }
}

/// In the order of the help.
pub const COMMANDS: &[Subcommand] = &[
    trace::COMMAND,
    Subcommand {
        name: "diagram",
        about: "Trace all bifurcation curves in a plane, and say what lives between them",
        example: "specs/ruan-wang.ron --range B=4:12 --range n=1.1:4",
        flags: &[SPEC, PLANE, CYCLES, AT, UNIT, POINTS, LOCAL, DIGITS, SET, RANGE, DOMAIN, INITIAL, Y, LOG],
        run: |call| call.analyse(analysis::diagram),
    },
    Subcommand {
        name: "sweep",
        about: "Follow all branches of equilibria over one parameter",
        example: "specs/ruan-wang.ron --vary B --set n=2 --y I",
        flags: &[
            SPEC, VARY, TRAJECTORY, AT, UNIT, POINTS, LOCAL, DIGITS, SET, RANGE, DOMAIN, INITIAL, Y, LOG,
        ],
        run: |call| call.analyse(analysis::sweep),
    },
    Subcommand {
        name: "equilibria",
        about: "Find and classify all equilibria in the domain",
        example: "specs/varicella.ron --set phi=0.25",
        flags: &[SPEC, LOCAL, DIGITS, SET, DOMAIN, INITIAL],
        run: |call| call.analyse(analysis::equilibria),
    },
    Subcommand {
        name: "cycles",
        about: "Follow the families of limit cycles over one parameter",
        example: "specs/ruan-wang.ron --vary B --at B=10.02",
        flags: &[
            SPEC, VARY, TRAJECTORY, AT, UNIT, POINTS, LOCAL, DIGITS, SET, RANGE, DOMAIN, INITIAL, Y, LOG,
        ],
        run: |call| call.analyse(analysis::cycles),
    },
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
    Subcommand {
        name: "portrait",
        about: "Draw the phase portrait: flow, nullclines, equilibria, separatrices and cycles",
        example: "specs/ruan-wang.ron --window I=0:3",
        flags: &[SPEC, VARY, LOCAL, SET, RANGE, DOMAIN, INITIAL, AXES, Y, WINDOW, LOG],
        run: |call| call.analyse(analysis::portrait),
    },
    derive::COMMAND,
    Subcommand {
        name: "verify",
        about: "Prove or refute the claims of a spec",
        example: "specs/varicella.ron --timeout 60",
        flags: &[SPEC, CLAIM, TIMEOUT, SET, RANGE, DOMAIN, INITIAL],
        run: |call| call.analyse(analysis::verify),
    },
    report::COMMAND,
    plot::COMMAND,
    specs::CONVERT,
    specs::NEW,
    completions::COMMAND,
];

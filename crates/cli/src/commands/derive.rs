//! `bifurc derive WHAT SPEC`.

use bifurc_analysis::{Error, Subject, derive};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Subcommand;
use crate::call::Call;
use crate::flags::{DOMAIN, Flag, INITIAL, KEEP, LATEX, RANGE, SET, SPEC, TIMEOUT, UNIT};

const WHAT: Flag = Flag::new("WHAT", |arg| {
    let names = PossibleValuesParser::new(Subject::ALL.iter().map(|subject| subject.name()));
    let find = |name: String| Subject::ALL.iter().copied().find(|subject| subject.name() == name);
    arg.value_parser(names.try_map(move |name| find(name).ok_or("unknown"))).help("The formulas to derive")
});

pub const COMMAND: Subcommand = Subcommand {
    name: "derive",
    about: "Derive exact formulas: the Jacobian, equilibria, loci, normal-form coefficients, R0",
    example: "l1 specs/ruan-wang.ron --unit I --latex",
    flags: &[WHAT, SPEC, KEEP, UNIT, TIMEOUT, SET, RANGE, DOMAIN, INITIAL, LATEX],
    run,
};

fn run(call: &Call) -> Result<(), Error> {
    call.analyse(|model, options| derive(model, call.required(WHAT), options))
}

//! `bifurc trace KIND SPEC`.

use bifurc_analysis::{self as analysis, CurveKind};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Subcommand;
use crate::flags::*;

const KINDS: &[(&str, CurveKind)] = &[
    ("hopf", CurveKind::Hopf),
    ("fold", CurveKind::Fold),
    ("branch", CurveKind::Branch),
    ("bt", CurveKind::Bt),
    ("cycle-fold", CurveKind::CycleFold),
    ("period-doubling", CurveKind::PeriodDoubling),
    ("torus", CurveKind::Torus),
    ("homoclinic", CurveKind::Homoclinic),
];

const KIND: Flag = Flag::new("KIND", |arg| {
    let kind =
        |word: String| KINDS.iter().find(|known| known.0 == word).map_or(CurveKind::Unknown, |known| known.1);
    arg.value_parser(PossibleValuesParser::new(KINDS.iter().map(|known| known.0)).map(kind))
        .help("The kind of curve")
});

pub const COMMAND: Subcommand = Subcommand {
    name: "trace",
    about: "Trace every curve of one kind in a parameter plane",
    example: "hopf specs/varicella.ron --at beta=0.9",
    flags: &[
        KIND.required(),
        SPEC,
        PLANE,
        VARY,
        AT,
        UNIT,
        POINTS,
        LOCAL,
        DIGITS,
        SET,
        RANGE,
        DOMAIN,
        INITIAL,
        Y,
        LOG,
    ],
    run: |call| call.analyse(|model, options| analysis::trace(model, call.required(KIND), options)),
};

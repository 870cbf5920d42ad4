//! Every argument and flag: its name, its help, and the shape of its value.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::{Arg, ArgAction, ValueHint, value_parser};

/// An argument that any number of commands may take.
#[derive(Clone, Copy)]
pub struct Flag {
    pub name: &'static str,
    required: bool,
    shape: fn(Arg) -> Arg,
}

impl Flag {
    /// A name in capitals is a positional argument, which is required; any other is an option `--name`.
    pub const fn new(name: &'static str, shape: fn(Arg) -> Arg) -> Self {
        Self { name, required: false, shape }
    }

    /// The same flag, for a command that cannot do without it.
    pub const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub fn is_among(&self, flags: &[Self]) -> bool {
        flags.iter().any(|other| other.name == self.name)
    }

    pub fn arg(&self) -> Arg {
        let arg = Arg::new(self.name).required(self.required);
        let positional = self.name.starts_with(char::is_uppercase);
        (self.shape)(if positional { arg.required(true) } else { arg.long(self.name) })
    }
}

/// `NAME=VALUE`. Values stay text here, so that the model reads them exactly.
pub type Assignment = (String, String);
/// `NAME=LOW:HIGH`.
pub type Span = (String, [String; 2]);

const MODEL: &str = "Overrides of the model";
const OUTPUT: &str = "Output";

pub const SPEC: Flag = Flag::new("SPEC", |arg| {
    path(arg, ValueHint::FilePath).help("The model: a .ron spec, an XPPAUT .ode file or an SBML file")
});

pub const SET: Flag = Flag::new("set", |arg| {
    assignments(arg).help_heading(MODEL).help("Give a parameter this exact value, as in a=1/3")
});
pub const RANGE: Flag = Flag::new("range", |arg| {
    spans(arg).help_heading(MODEL).help("The interval over which a parameter varies, as in a=-1:2")
});
pub const PLANE: Flag = Flag::new("plane", |arg| {
    arg.value_name("A,B").value_parser(pair).help_heading(MODEL).help("The two parameters of the plane")
});
pub const DOMAIN: Flag = Flag::new("domain", |arg| {
    spans(arg).help_heading(MODEL).help("The values of a variable that matter, as in x=0:inf")
});
pub const INITIAL: Flag = Flag::new("initial", |arg| {
    assignments(arg).help_heading(MODEL).help("The initial value of a variable, as in x=1")
});
pub const FREEZE: Flag = Flag::new("freeze", |arg| {
    let arg = arg.value_name("NAME[=VALUE]").action(ArgAction::Append).help_heading(MODEL);
    arg.help("Make a variable or time a parameter, by default at its initial value")
});
pub const NONNEGATIVE: Flag = Flag::new("nonnegative", |arg| {
    switch(arg).help_heading(MODEL).help("Give the domain 0:inf to each variable that has none")
});
pub const IGNORE_EVENTS: Flag = Flag::new("ignore-events", |arg| {
    switch(arg).help_heading(MODEL).help("Read the equations without the file's events")
});

pub const VARY: Flag = Flag::new("vary", |arg| {
    arg.value_name("NAME").help("The parameter to vary; or a variable, which is frozen; or initial.NAME")
});
pub const TRAJECTORY: Flag = Flag::new("trajectory", |arg| {
    arg.value_name("T").help("With a variable varied, draw the full model's solution up to time T over it")
});
pub const AT: Flag = Flag::new("at", |arg| {
    assignments(arg).help("Solve for the points where a varied parameter has this value, and mark them")
});
pub const UNIT: Flag = Flag::new("unit", |arg| {
    arg.value_name("NAME").help("Scale the critical eigenvector so that this variable's component is 1")
});
pub const POINTS: Flag =
    Flag::new("points", |arg| count(arg, 2, 1_000_000).help("About this many points on each curve"));
pub const LOCAL: Flag = Flag::new("local", |arg| {
    switch(arg).help("Skip the global search: follow only what is reached from the initial state")
});
pub const CYCLES: Flag = Flag::new("cycles", |arg| {
    switch(arg).help("Add the bifurcation curves of cycles, and count the cycles in each region")
});
pub const TIME: Flag = Flag::new("time", |arg| {
    let arg = arg.value_name("T").allow_hyphen_values(true);
    arg.help("Follow the solution from time 0 to T, which may be negative or a formula such as 20*pi")
});
pub const KEEP: Flag =
    Flag::new("keep", |arg| names(arg).help("Keep only these parameters as symbols, and put in the others"));
pub const DIGITS: Flag = Flag::new("digits", |arg| {
    count(arg, 1, 10_000).help("Enclose equilibria and special points rigorously, to this many digits")
});
pub const CLAIM: Flag = Flag::new("claim", |arg| {
    arg.value_name("NAME").action(ArgAction::Append).help("Decide only the claim of this name; repeatable")
});
pub const TIMEOUT: Flag = Flag::new("timeout", |arg| {
    let arg = arg.value_name("SECONDS").allow_hyphen_values(true).value_parser(seconds);
    arg.help("Give up exact algebra after this long")
});

pub const Y: Flag = Flag::new("y", |arg| {
    arg.value_name("NAME")
        .help_heading(OUTPUT)
        .help("The variable, definition or formula on the vertical axis")
});
pub const LOG: Flag = Flag::new("log", |arg| {
    names(arg).value_name("NAME").help_heading(OUTPUT).help("Give this name a logarithmic axis")
});
pub const AXES: Flag = Flag::new("axes", |arg| {
    names(arg).value_name("X,Y[,Z]").help_heading(OUTPUT).help("The two or three variables to show")
});
pub const WINDOW: Flag = Flag::new("window", |arg| {
    spans(arg).help_heading(OUTPUT).help("The part of a variable's axis to show, as in x=0:3")
});
pub const LATEX: Flag =
    Flag::new("latex", |arg| switch(arg).help_heading(OUTPUT).help("Print formulas as LaTeX"));
pub const JSON: Flag = Flag::new("json", |arg| {
    switch(arg).help_heading(OUTPUT).help("Print the result as one JSON object, and nothing else")
});
pub const OUT: Flag = Flag::new("out", |arg| {
    let arg = path(arg, ValueHint::DirPath).value_name("DIR").help_heading(OUTPUT);
    arg.help("The folder for files [default: reports/<the spec's file stem>]")
});
pub const NO_PLOTS: Flag =
    Flag::new("no-plots", |arg| switch(arg).help_heading(OUTPUT).help("Write data files only"));
pub const THREADS: Flag = Flag::new("threads", |arg| {
    count(arg, 1, 1024).help("Work on this many threads; the result is the same [default: one for each core]")
});
pub const VERBOSE: Flag = Flag::new("verbose", |arg| {
    arg.short('v')
        .action(ArgAction::Count)
        .help("Trace the engine's decisions on standard error; -vv for each step")
});

pub const OVERRIDES: [Flag; 8] = [SET, RANGE, PLANE, DOMAIN, INITIAL, FREEZE, NONNEGATIVE, IGNORE_EVENTS];
/// The overrides that bear on every command which reads a model.
pub const ADAPTING: [Flag; 3] = [FREEZE, NONNEGATIVE, IGNORE_EVENTS];
/// The flags that every command takes.
pub const GLOBAL: [Flag; 5] = [JSON, OUT, NO_PLOTS, THREADS, VERBOSE];

pub fn switch(arg: Arg) -> Arg {
    arg.action(ArgAction::SetTrue)
}

pub fn path(arg: Arg, hint: ValueHint) -> Arg {
    arg.value_parser(value_parser!(PathBuf)).value_hint(hint)
}

/// Names, between commas or in repeated flags.
pub fn names(arg: Arg) -> Arg {
    let trimmed = |text: &str| Ok::<_, String>(text.trim().to_owned());
    arg.value_name("A,B").action(ArgAction::Append).value_delimiter(',').value_parser(trimmed)
}

pub fn spans(arg: Arg) -> Arg {
    arg.value_name("NAME=LOW:HIGH").action(ArgAction::Append).value_parser(span)
}

fn assignments(arg: Arg) -> Arg {
    arg.value_name("NAME=VALUE").action(ArgAction::Append).value_parser(assignment)
}

fn count(arg: Arg, least: u64, most: u64) -> Arg {
    let parser = RangedU64ValueParser::<usize>::new().range(least..=most);
    arg.value_name("N").allow_negative_numbers(true).value_parser(parser)
}

/// The two sides of the only `separator` in `text`, if neither is blank.
fn halves(text: &str, separator: char) -> Option<[String; 2]> {
    let (left, right) = text.split_once(separator)?;
    let sides = [left.trim(), right.trim()];
    (!sides.contains(&"") && !right.contains(separator)).then(|| sides.map(str::to_owned))
}

fn assignment(text: &str) -> Result<Assignment, &'static str> {
    let [name, value] = halves(text, '=').ok_or(if text.matches('=').count() > 1 {
        "give one name at a time, and repeat the flag for the next"
    } else {
        "expected a name, `=` and a value, with no spaces between them"
    })?;
    Ok((name, value))
}

fn span(text: &str) -> Result<Span, &'static str> {
    let (name, ends) = assignment(text)?;
    Ok((name, halves(&ends, ':').ok_or("expected two ends with `:` between them, as in a=0:2")?))
}

fn pair(text: &str) -> Result<[String; 2], &'static str> {
    halves(text, ',').ok_or("expected two parameters with `,` between them")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    // The bound keeps the deadline, which is the present plus this, from overflowing.
    let seconds = text.parse().ok().filter(|&seconds: &f64| 0.0 < seconds && seconds <= 1e9);
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds, above 0 and at most 1e9")
}

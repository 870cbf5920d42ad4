//! The stable codes of errors and warnings. A code is never renamed, and never given another meaning.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Error,
    Warning,
    /// A warning of the audit.
    Doubt,
}

macro_rules! codes {
    ($($class:ident { $(#[doc = $meaning:literal] $code:ident = $name:literal,)* })*) => {
        /// The cause of an error or a warning. Texts may be reworded in any release, and codes are not.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[doc = $meaning] #[serde(rename = $name)] $code,)*)*
            /// A code that this version does not know, or none.
            #[default]
            #[serde(other, rename = "unknown")]
            Unknown,
        }

        /// Each code with its name, its class and its meaning.
        const TABLE: &[(Code, &str, Class, &str)] = &[$($((Code::$code, $name, Class::$class, $meaning),)*)*];
    };
}

codes! {
    Error {
        /// The command line does not fit the command.
        Usage = "usage",
        /// A file cannot be opened, is no text, or is far too large.
        UnreadableFile = "unreadable_file",
        /// A file or an expression is malformed.
        Syntax = "syntax",
        /// A name is not declared, or is of the wrong kind.
        UnknownName = "unknown_name",
        /// A name is declared twice.
        DuplicateName = "duplicate_name",
        /// A name is defined in terms of itself.
        CircularDefinition = "circular_definition",
        /// A value is not finite, or an interval is empty or reversed.
        BadValue = "bad_value",
        /// The file holds more than ordinary differential equations.
        Unsupported = "unsupported",
        /// The equations have a switch, and can only be simulated.
        NotSmooth = "not_smooth",
        /// The equations depend on time, and can only be simulated.
        NotAutonomous = "not_autonomous",
        /// An invariant does not hold, cannot be used, or leaves no variable.
        BadInvariant = "bad_invariant",
        /// The model has another fault, which the text names.
        InvalidModel = "invalid_model",
        /// A claim cannot be read, or speaks of something that the model lacks.
        BadClaim = "bad_claim",
        /// An option does not apply, is out of bounds, or is missing.
        BadOption = "bad_option",
        /// A simulation lacks an initial value.
        MissingInitial = "missing_initial",
        /// A saved result is malformed, or of a later format.
        BadResultFile = "bad_result_file",
        /// A file or standard output cannot be written.
        CannotWrite = "cannot_write",
        /// A spec would be replaced.
        FileExists = "file_exists",
        /// There is nothing to draw, or the figure cannot be drawn.
        NoFigure = "no_figure",
        /// The threads cannot be started.
        NoThreads = "no_threads",
        /// The equations have no finite value where the work has to start.
        UndefinedField = "undefined_field",
        /// The model is too large for this operation.
        TooManyVariables = "too_many_variables",
        /// The closed form does not exist for this model.
        NoFormula = "no_formula",
        /// Exact algebra reached its limit on time or size.
        Exhausted = "exhausted",
        /// A claim did not get its expected verdict.
        UnexpectedVerdict = "unexpected_verdict",
        /// The caller cancelled the operation.
        Cancelled = "cancelled",
        /// A bug in bifurc.
        Internal = "internal",
    }
    Warning {
        /// A part of the file is passed over, renamed, or read otherwise than its own program would.
        FileReading = "file_reading",
        /// An option has no effect.
        OptionIgnored = "option_ignored",
        /// A file in the output folder is kept under another name.
        FileKept = "file_kept",
        /// Equilibria form a continuum, on which bifurcations are not sought.
        Continuum = "continuum",
        /// The rates balance within rounding, but no equilibrium was proved to be there.
        Uncertified = "uncertified",
        /// A check on the equations as written contradicts the search for equilibria.
        SearchConflict = "search_conflict",
        /// The equations are not smooth enough here for a coefficient to exist.
        TooRough = "too_rough",
        /// A curve or family is known to pass a point, and is missing.
        CurveNotStarted = "curve_not_started",
        /// The search lost a curve, so others beyond it may be missing.
        CurveLost = "curve_lost",
        /// The limit on work left curves untraced.
        WorkLimit = "work_limit",
        /// Infinitely many bifurcations accumulate, and only the first are listed.
        Accumulation = "accumulation",
        /// Eigenvalues could not be computed, so bifurcations may be missing.
        NoEigenvalues = "no_eigenvalues",
        /// Multipliers cannot be trusted, so stability and bifurcations are not known.
        NoMultipliers = "no_multipliers",
        /// A condition of the usual unfolding fails.
        Degenerate = "degenerate",
        /// A coefficient could not be computed.
        NoCoefficient = "no_coefficient",
        /// A point may have fewer correct digits than usual.
        FewDigits = "few_digits",
        /// A point could not be enclosed to the digits that were asked for.
        NoEnclosure = "no_enclosure",
        /// A solution ends before its time.
        EarlyEnd = "early_end",
        /// A formula need not mean here what it usually does.
        FormulaCaveat = "formula_caveat",
        /// A proof and a check on the original equations disagree, so the claim is left undecided.
        ProofConflict = "proof_conflict",
    }
    Doubt {
        /// A point does not satisfy the equations.
        OffEquations = "off_equations",
        /// A point lies on a pole of the equations, or on 0/0.
        SingularField = "singular_field",
        /// A state lies outside the domain.
        OutsideDomain = "outside_domain",
        /// A parameter lies outside its range.
        OutsideRange = "outside_range",
        /// Eigenvalues or multipliers do not fit the equations, or the count of the unstable ones.
        WrongSpectrum = "wrong_spectrum",
        /// A point lacks the critical eigenvalues or multipliers of its kind.
        NotCritical = "not_critical",
        /// A point has more critical eigenvalues than its kind, and does not say so.
        ExtraCritical = "extra_critical",
        /// The stability changes by more or less than the special points explain.
        UnexplainedChange = "unexplained_change",
        /// A special point lies on none of the curves.
        StrayPoint = "stray_point",
        /// A curve does not reach what it is said to end at.
        EndNotReached = "end_not_reached",
        /// A point or a piece of a curve is listed twice.
        ListedTwice = "listed_twice",
        /// The state of a cycle does not return after its period.
        NoReturn = "no_return",
        /// The equilibria of a region do not fit its neighbours, or a direct search.
        WrongCount = "wrong_count",
    }
}

impl Code {
    /// The word in JSON and in brackets after a message, such as `unknown_name`.
    pub fn name(self) -> &'static str {
        TABLE.get(self as usize).map_or("unknown", |row| row.1)
    }

    /// What it stands for, in a sentence.
    pub fn meaning(self) -> &'static str {
        TABLE.get(self as usize).map_or("", |row| row.3.trim_start())
    }

    /// Whether it is a finding of the audit: what bears it may be wrong.
    pub fn is_doubt(self) -> bool {
        TABLE.get(self as usize).is_some_and(|row| row.2 == Class::Doubt)
    }

    /// `message` with this code in brackets at the end of its first line.
    #[doc(hidden)]
    pub fn attached_to(self, message: &str) -> String {
        let (first, rest) = message.split_at(message.find('\n').unwrap_or(message.len()));
        format!("{first} [{self}]{rest}")
    }

    /// The code at the end of the first line of an error's message.
    pub fn of_message(message: &str) -> Self {
        let name = message.lines().next().and_then(|line| line.strip_suffix(']')?.rsplit_once(" ["));
        TABLE.iter().find(|row| name.is_some_and(|name| name.1 == row.1)).map_or(Self::Unknown, |row| row.0)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_code_and_no_other() {
        let manual = include_str!("../../../../docs/codes.md");
        let listed: Vec<&str> = manual.lines().filter(|line| line.starts_with("| `")).collect();
        let row = |(_, name, class, meaning): &(Code, &str, Class, &str)| {
            format!("| `{name}` | {} |{meaning} |", format!("{class:?}").to_lowercase())
        };
        assert_eq!(listed, TABLE.iter().map(row).collect::<Vec<_>>());
    }

    #[test]
    fn a_code_is_read_back_from_json_and_from_any_message() {
        for &(code, name, ..) in TABLE {
            assert_eq!(serde_json::to_value(code).unwrap(), name);
            assert_eq!(Code::of_message(&code.attached_to("no [syntax]\nhelp: [usage]")), code);
        }
        assert_eq!(serde_json::from_str::<Code>("\"later\"").unwrap(), Code::Unknown);
        assert_eq!(Code::of_message("no `x[1]` [here]"), Code::Unknown);
    }
}

//! Closed forms.

use std::time::Duration;

use bifurc_algebra::Exhausted;
use bifurc_expr::{Comparison, Expr, Graph, Notation, Relation, Tape};
use bifurc_proof::derive::{self as closed, Derivation, Request};
use bifurc_report::{Code, Command, Formula, Math, Matrix, Outcome};

use crate::model::refusal;
use crate::{Error, Model, Options};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// What [`derive()`] can give formulas for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The Jacobian.
    Jacobian,
    /// The second and third derivative forms, B and C.
    Forms,
    /// The characteristic polynomial.
    Charpoly,
    /// The Routh-Hurwitz conditions.
    Hurwitz,
    /// The equilibria.
    Equilibria,
    /// The locus of folds, and that of crossing branches.
    Fold,
    /// The locus of Hopf points.
    Hopf,
    /// The first Lyapunov coefficient.
    L1,
    /// The coefficients at a Bogdanov-Takens point.
    Bt,
    /// The basic reproduction number.
    R0,
}

impl Subject {
    /// Every subject.
    pub const ALL: &[Self] = {
        use Subject::*;
        &[Jacobian, Forms, Charpoly, Hurwitz, Equilibria, Fold, Hopf, L1, Bt, R0]
    };

    /// The word that is typed on the command line.
    pub fn name(self) -> &'static str {
        self.describe().0
    }

    fn describe(self) -> (&'static str, closed::Subject) {
        use closed::Subject::*;
        match self {
            Self::Jacobian => ("jacobian", Jacobian),
            Self::Forms => ("forms", Forms),
            Self::Charpoly => ("charpoly", CharacteristicPolynomial),
            Self::Hurwitz => ("hurwitz", Hurwitz),
            Self::Equilibria => ("equilibria", Equilibria),
            Self::Fold => ("fold", Fold),
            Self::Hopf => ("hopf", Hopf),
            Self::L1 => ("l1", FirstLyapunov),
            Self::Bt => ("bt", BogdanovTakens),
            Self::R0 => ("r0", ReproductionNumber),
        }
    }
}

/// Exact formulas. It reads the options `keep`, `unit` and `timeout`.
pub fn derive(model: &Model, subject: Subject, options: &Options) -> Result<Outcome, Error> {
    if options.unit.is_some() && !matches!(subject, Subject::L1 | Subject::Bt) {
        return Err(refusal(format!(
            "--unit applies to `l1` and `bt`; `{}` has no eigenvector",
            subject.name()
        )));
    }
    let indices = |names: &Vec<String>| names.iter().map(|name| model.parameter(name)).collect();
    let request = Request {
        subject: subject.describe().1,
        keep: options.keep.as_ref().map(indices).transpose()?,
        unit: options.unit.as_deref().map(|name| model.variable(name)).transpose()?,
        timeout: options.timeout.unwrap_or(DEFAULT_TIMEOUT),
    };
    options.progress.report("Deriving", 0, 0);
    let derivation = options.cancellation.watch(|| closed::derive(&model.inner, &request));
    options.cancellation.check()?;
    let derivation = derivation.map_err(|error| match error {
        closed::Error::Model(error) => Error::input(error),
        closed::Error::Input(message) => Error::bad_input(Code::NoFormula, bifurc_model::Error::new(message)),
        closed::Error::NoResult(message) => Error::no_result(Code::NoFormula, message),
        closed::Error::Exhausted(reason) => {
            let more_time =
                if reason == Exhausted::Time { ", or allow more time with --timeout" } else { "" };
            Error::no_result(
                Code::Exhausted,
                format!("no formula: {reason}. Keep fewer parameters as symbols with --keep{more_time}"),
            )
        }
    })?;

    let mut outcome = model.start(Command::Derive, &[], options)?;
    outcome.subject = Some(subject.name().into());
    outcome.formulas = formulas(&derivation);
    // Off a locus the formulas for it mean nothing, so only these have values.
    if matches!(subject, Subject::Equilibria | Subject::R0) {
        evaluate(model, &derivation, &mut outcome.formulas);
    }
    let Derivation { graph, matrices, notes, warnings, .. } = derivation;
    for matrix in matrices {
        let rows = matrix.rows.iter().map(|row| row.iter().map(|&entry| math(&graph, entry)).collect());
        outcome.matrices.push(Matrix::new(matrix.name, matrix.description, rows.collect()));
    }
    outcome.notes = notes;
    warnings.into_iter().for_each(|warning| outcome.warn(Code::FormulaCaveat, warning));
    Ok(outcome)
}

fn formulas(derivation: &Derivation) -> Vec<Formula> {
    let graph = &derivation.graph;
    let typeset = |exact: &closed::Formula| {
        let mut formula = Formula::new(math(graph, exact.name), math(graph, exact.value));
        formula.description.clone_from(&exact.description);
        formula.conditions = exact.conditions.iter().map(|condition| relation(graph, condition)).collect();
        formula
    };
    derivation.formulas.iter().map(typeset).collect()
}

/// Gives a value to each formula that is in the parameters alone.
fn evaluate(model: &Model, derivation: &Derivation, formulas: &mut [Formula]) {
    let parameters = model.inner.parameters.iter().map(|parameter| (parameter.symbol, parameter.number));
    let (mut symbols, mut values): (Vec<Expr>, Vec<f64>) = parameters.unzip();
    for (exact, formula) in derivation.formulas.iter().zip(formulas) {
        let value =
            Tape::new(&derivation.graph, &symbols, &[exact.value]).evaluator::<f64>(()).run(&values)[0];
        let is_number = derivation.graph.as_constant(exact.value).is_some_and(|number| number.is_integer());
        formula.value = Some(value).filter(|value| value.is_finite() && !is_number);
        symbols.push(exact.name);
        values.push(value);
    }
}

fn math(graph: &Graph, expr: Expr) -> Math {
    let [text, latex, mathml] =
        [Notation::Text, Notation::Latex, Notation::MathMl].map(|n| graph.print_in_fractions(expr, n));
    Math::new(text, latex, mathml)
}

fn relation(graph: &Graph, relation: &Relation) -> Math {
    let [text, latex, mathml] = match relation.comparison {
        Comparison::Equal => ["=", "=", "="],
        Comparison::Within(_) => ["~", r"\approx", "≈"],
        Comparison::Less => ["<", "<", "&lt;"],
        Comparison::LessOrEqual => ["<=", r"\le", "≤"],
        Comparison::Greater => [">", ">", "&gt;"],
        Comparison::GreaterOrEqual => [">=", r"\ge", "≥"],
    };
    let (left, right) = (math(graph, relation.left), math(graph, relation.right));
    Math::new(
        format!("{} {text} {}", left.text, right.text),
        format!("{} {latex} {}", left.latex, right.latex),
        format!("{}<mo>{mathml}</mo>{}", left.mathml, right.mathml),
    )
}

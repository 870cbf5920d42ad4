//! Reads the relations of a claim. Each figure in them becomes a symbol.

use bifurc_expr::{Expr, ExprMap, Graph, Meaning, Node, Relation, Scope};
use bifurc_model::{Claim, Error, Model, PointKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Figure {
    Omega,
    L1,
    L2,
    /// By the parameter of that index.
    Speed(usize),
    FoldA,
    CuspC,
    BtA,
    BtB,
    Unstable,
    /// Of the eigenvalue with that rank from the right, counted from 1.
    RealPart(usize),
    ImaginaryPart(usize),
    R0,
    Dulac(Expr),
    Lie(Expr),
    /// Of a weight or of three components.
    Curl(Vec<Expr>),
}

const VALUES: [(&str, Figure); 9] = [
    ("omega", Figure::Omega),
    ("l1", Figure::L1),
    ("l2", Figure::L2),
    ("fold_a", Figure::FoldA),
    ("cusp_c", Figure::CuspC),
    ("bt_a", Figure::BtA),
    ("bt_b", Figure::BtB),
    ("unstable", Figure::Unstable),
    ("R0", Figure::R0),
];
const FUNCTIONS: [&str; 7] = ["speed", "re", "im", "dulac", "lie", "curl", "initial"];

impl Figure {
    /// The kinds of point that have this figure; `None` if every state has it.
    pub fn kinds(&self) -> Option<&'static [PointKind]> {
        use PointKind::*;
        match self {
            Self::Omega | Self::L1 | Self::Speed(_) => Some(&[Hopf, Bautin]),
            Self::L2 => Some(&[Bautin]),
            Self::FoldA => Some(&[Fold, Branch, Cusp]),
            Self::CuspC => Some(&[Cusp]),
            Self::BtA | Self::BtB => Some(&[Bt]),
            _ if self.is_spectral() => Some(&[Equilibrium, Endemic, Fold, Branch, Hopf, Bt, Bautin, Cusp]),
            _ => None,
        }
    }

    pub fn is_spectral(&self) -> bool {
        matches!(self, Self::Unstable | Self::RealPart(_) | Self::ImaginaryPart(_))
    }

    /// The derivatives that the field must have at a point for the figure to mean something there.
    pub fn order(&self) -> usize {
        match self {
            Self::L2 => 5,
            Self::L1 | Self::CuspC => 3,
            Self::FoldA | Self::BtA | Self::BtB | Self::Speed(_) => 2,
            Self::Omega | Self::Unstable | Self::RealPart(_) | Self::ImaginaryPart(_) => 1,
            Self::R0 | Self::Dulac(_) | Self::Lie(_) | Self::Curl(_) => 0,
        }
    }

    /// The power of the critical eigenvector's length with which the figure scales.
    pub fn homogeneity(&self) -> i32 {
        match self {
            Self::FoldA | Self::BtA | Self::BtB => 1,
            Self::L1 | Self::CuspC => 2,
            Self::L2 => 4,
            _ => 0,
        }
    }
}

/// A figure that a claim uses.
#[derive(Clone, Debug)]
pub struct Mention {
    pub figure: Figure,
    /// Named as the figure is written, after a `?` that keeps it apart from the model's names.
    pub symbol: Expr,
}

#[derive(Clone)]
pub struct Reading {
    pub says: Relation,
    pub given: Vec<Relation>,
    /// A figure comes after those in its arguments.
    pub mentions: Vec<Mention>,
    /// The quotients, powers and calls as they were read. One may be gone from the relations, as in `0*log(x)`.
    pub operations: Vec<Expr>,
}

impl Reading {
    /// Parses into `graph`, a copy of the model's.
    pub fn new(model: &Model, claim: &Claim, graph: &mut Graph) -> Result<Self, Error> {
        let mut scope = ClaimScope { model, at: claim.at, mentions: Vec::new(), operations: Vec::new() };
        let says = claim.says.parse_relation(graph, &mut scope)?;
        let given = claim
            .given
            .iter()
            .map(|text| text.parse_relation(graph, &mut scope))
            .collect::<Result<_, _>>()?;
        Ok(Self { says, given, mentions: scope.mentions, operations: scope.operations })
    }

    pub fn relations(&self) -> impl Iterator<Item = &Relation> {
        [&self.says].into_iter().chain(&self.given)
    }

    /// The sides of the relations, and the arguments of the figures.
    pub fn exprs_mut(&mut self) -> Vec<&mut Expr> {
        let mut slots: Vec<&mut Expr> = Vec::new();
        for Relation { left, right, .. } in [&mut self.says].into_iter().chain(&mut self.given) {
            slots.extend([left, right]);
        }
        for mention in &mut self.mentions {
            match &mut mention.figure {
                Figure::Dulac(argument) | Figure::Lie(argument) => slots.push(argument),
                Figure::Curl(arguments) => slots.extend(arguments),
                _ => {}
            }
        }
        slots
    }

    /// The figures that a relation uses.
    pub fn figures_of(&self, graph: &Graph, relation: &Relation) -> Vec<&Figure> {
        let used = graph.symbols(&[relation.left, relation.right]);
        self.mentions.iter().filter(|mention| used.contains(&mention.symbol)).map(|own| &own.figure).collect()
    }
}

/// The name by which a claim can use a built-in figure: with underscores until it is not the model's.
pub fn free_name(model: &Model, name: &str) -> String {
    let mut name = name.to_owned();
    while model.spelling(&name).is_some() {
        name.push('_');
    }
    name
}

struct ClaimScope<'a> {
    model: &'a Model,
    at: Option<PointKind>,
    mentions: Vec<Mention>,
    operations: Vec<Expr>,
}

impl ClaimScope<'_> {
    fn mention(&mut self, graph: &mut Graph, figure: Figure, label: &str) -> Result<Expr, String> {
        if let Some(kinds) = figure.kinds().filter(|kinds| !self.at.is_some_and(|at| kinds.contains(&at))) {
            let names: Vec<String> = kinds.iter().map(|kind| format!("\"{}\"", kind.name())).collect();
            return Err(format!("`{label}` needs a claim whose `at` is {}", names.join(" or ")));
        }
        if let Some(known) = self.mentions.iter().find(|mention| mention.figure == figure) {
            return Ok(known.symbol);
        }
        let symbol = graph.fresh_symbol(&format!("?{label}"));
        self.mentions.push(Mention { figure, symbol });
        Ok(symbol)
    }

    fn function(&mut self, graph: &mut Graph, name: &str, arguments: &[Expr]) -> Result<Expr, String> {
        let used = graph.symbols(arguments);
        if self
            .mentions
            .iter()
            .any(|mention| mention.figure.kinds().is_some() && used.contains(&mention.symbol))
        {
            return Err(format!("the argument of `{name}` cannot hold a figure of the point"));
        }
        let (figure, shown) = match (name, arguments) {
            ("initial", &[argument]) => return self.initial(graph, argument),
            ("dulac", &[weight]) => (Figure::Dulac(weight), "…".into()),
            ("lie", &[function]) => (Figure::Lie(function), "…".into()),
            ("curl", [_] | [_, _, _]) => (Figure::Curl(arguments.to_vec()), "…".into()),
            ("curl", _) => return Err("`curl` takes one weight, or the three components of a field".into()),
            ("speed", &[symbol]) => {
                let index = self.model.parameters.iter().position(|parameter| parameter.symbol == symbol);
                (Figure::Speed(index.ok_or("`speed` takes the name of a parameter")?), graph.text(symbol))
            }
            ("re" | "im", &[rank]) => {
                let count = self.model.variables.len();
                let rank = graph.as_constant(rank).and_then(|rank| usize::try_from(rank.to_i64()?).ok());
                let rank = rank.filter(|rank| (1..=count).contains(rank));
                let rank = rank.ok_or(format!("`{name}` takes a whole number from 1 to {count}"))?;
                (
                    if name == "re" { Figure::RealPart(rank) } else { Figure::ImaginaryPart(rank) },
                    rank.to_string(),
                )
            }
            _ => return Err(format!("`{name}` takes one argument")),
        };
        self.mention(graph, figure, &format!("{name}({shown})"))
    }

    fn initial(&mut self, graph: &mut Graph, argument: Expr) -> Result<Expr, String> {
        let used = graph.symbols(&[argument]);
        let moves = |mention: &Mention| mention.figure != Figure::R0 && used.contains(&mention.symbol);
        if self.mentions.iter().any(moves) {
            return Err("the argument of `initial` cannot hold a derivative".into());
        }
        let variables = self.model.variables.iter().filter(|variable| used.contains(&variable.symbol));
        let values = variables.map(|variable| match variable.initial {
            Some(value) => Ok((variable.symbol, value)),
            None => Err(format!("the spec's `initial` has no value for `{}`", variable.name)),
        });
        let values = values.collect::<Result<ExprMap<Expr>, _>>()?;
        // The argument must be defined at the initial state, and need not be at the point.
        let inner = graph.reachable(&[argument]);
        let inner: Vec<Expr> =
            inner.into_iter().filter_map(|expr| operation(graph, graph.node(expr))).collect();
        self.operations.retain(|operation| !inner.contains(operation));
        self.operations.extend(graph.substitute(&inner, &values));
        Ok(graph.substitute(&[argument], &values)[0])
    }
}

/// An expression that is defined just where the operation is, if that could fail.
fn operation(graph: &mut Graph, node: Node) -> Option<Expr> {
    match node {
        Node::Div(_, divisor) => Some(graph.div(Expr::ONE, divisor)),
        Node::Pow(..) | Node::PowInt(_, ..0) | Node::Call(..) => graph.rebuild(node, |operand| operand),
        _ => None,
    }
}

impl Scope for ClaimScope<'_> {
    fn notice(&mut self, graph: &mut Graph, node: Node) {
        // A function such as `log10` is spelled out in several operations.
        let whole = Vec::from_iter(graph.rebuild(node, |operand| operand));
        let nodes: Vec<Node> = graph.reachable(&whole).into_iter().map(|expr| graph.node(expr)).collect();
        self.operations.extend(nodes.into_iter().chain([node]).filter_map(|node| operation(graph, node)));
        self.operations.sort_unstable();
        self.operations.dedup();
    }

    fn value(&mut self, graph: &mut Graph, name: &str) -> Meaning {
        if let Some(own) = self.model.scope().value(graph, name) {
            let is_timed =
                own.as_ref().is_ok_and(|&value| graph.symbols(&[value]).contains(&self.model.time));
            return Some(if is_timed { Err("a claim cannot depend on time".into()) } else { own });
        }
        let (_, figure) = VALUES.iter().find(|(plain, _)| free_name(self.model, plain) == name)?;
        Some(self.mention(graph, figure.clone(), name))
    }

    fn call(&mut self, graph: &mut Graph, name: &str, arguments: &[Expr]) -> Meaning {
        let plain = FUNCTIONS.iter().find(|&&plain| name == plain || name == free_name(self.model, plain))?;
        Some(self.function(graph, plain, arguments))
    }

    fn names(&self) -> Vec<String> {
        let built_in =
            VALUES.iter().map(|value| value.0).chain(FUNCTIONS).map(|name| free_name(self.model, name));
        self.model.scope().names().into_iter().chain(built_in).collect()
    }
}

/// The built-in figures whose names the model has taken, each with the name to use for it.
pub fn renamed_figures(model: &Model) -> impl Iterator<Item = (&'static str, String)> {
    VALUES.iter().map(|value| (value.0, free_name(model, value.0))).filter(|(plain, free)| plain != free)
}

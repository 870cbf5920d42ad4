//! Turns a claim into systems of equations and inequalities, none of which may have a solution.

use std::collections::BTreeMap;

use bifurc_expr::{Comparison, Expr, ExprMap, Graph, Relation};
use bifurc_model::PointKind;

use super::flow::{curl, dulac, lie};
use super::gaps::{Gap, gaps, kinks};
use super::locus::{Locus, Piece, meet_all};
use super::reading::{Figure, Mention};
use super::sample::Display;
use super::setting::Setting;
use super::solver::{Case, Fact, Signs};
use super::term::SharedGraph;

/// One piece of the set that a claim speaks of.
pub struct View {
    pub set: Case,
    /// The subsets where the relation is false.
    pub violations: Vec<Case>,
    /// The subsets where it has no meaning, each with the facts that say so.
    pub gaps: Vec<(Case, Flaw)>,
    pub display: Display,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    Undefined(Gap),
    /// The field under `curl` is not orthogonal to the flow.
    Oblique,
}

struct Poser<'g> {
    graph: SharedGraph<'g>,
    setting: &'g Setting<'g>,
    locus: Locus<'g>,
    /// What must be defined besides the two sides of the relation.
    needed: Vec<Expr>,
    /// The expressions that are differentiated.
    smooth: Vec<Expr>,
    /// What must be zero: `g·f` for each `curl`.
    orthogonal: Vec<Expr>,
}

/// Views that together cover the set.
pub fn pose<'g>(graph: SharedGraph<'g>, setting: &'g Setting) -> Vec<View> {
    let locus = Locus::new(graph, &setting.field, setting.claim.at.unwrap_or(PointKind::Equilibrium));
    let mut poser =
        Poser { graph, setting, locus, needed: Vec::new(), smooth: Vec::new(), orthogonal: Vec::new() };
    let mut pieces = vec![poser.base()];
    for split in [poser.endemic_pieces(), poser.chart_pieces()].into_iter().flatten() {
        pieces = meet_all(&pieces, &split);
    }
    for rank in poser.ranks_to_solve_for() {
        pieces = meet_all(&pieces, &poser.eigenvalue_pieces(rank));
    }
    for relation in &setting.reading.given {
        let narrow =
            |piece: &Piece| meet_all(std::slice::from_ref(piece), &poser.where_true(piece, relation));
        pieces = pieces.iter().flat_map(narrow).collect();
    }
    pieces.into_iter().map(|piece| poser.view(piece)).collect()
}

impl Poser<'_> {
    fn mentions(&self) -> impl Iterator<Item = &Mention> {
        self.setting.reading.mentions.iter()
    }

    fn symbol_of(&self, figure: Figure) -> Option<Expr> {
        self.mentions().find(|mention| mention.figure == figure).map(|mention| mention.symbol)
    }

    /// The locus in the region, with the figures that have one formula on all of it.
    fn base(&mut self) -> Piece {
        let (setting, system) = (self.setting, self.setting.field.system());
        let mut piece = Piece::from(setting.region(&mut self.graph.borrow_mut()));
        if setting.claim.at.is_some() {
            piece = piece.meet(&self.locus.points(&setting.unfolding).into());
        }
        let in_says = self.graph.borrow().symbols(&[setting.reading.says.left, setting.reading.says.right]);
        for Mention { figure, symbol } in &setting.reading.mentions {
            let mut differentiate = |arguments: &[Expr]| {
                let arguments = self.graph.borrow_mut().substitute(arguments, &piece.figures);
                self.smooth.extend(&arguments);
                self.needed.extend(arguments.iter().chain(&system.rates));
                arguments
            };
            let value = match figure {
                Figure::Lie(function) => {
                    let function = differentiate(&[*function]);
                    lie(&mut self.graph.borrow_mut(), system, &function)[0]
                }
                Figure::Dulac(weight) => {
                    let weight = differentiate(&[*weight])[0];
                    dulac(&mut self.graph.borrow_mut(), system, weight)
                }
                Figure::Curl(arguments) => {
                    let arguments = differentiate(arguments);
                    let curl = curl(&mut self.graph.borrow_mut(), system, &arguments);
                    self.orthogonal.extend((curl.along_flow != Expr::ZERO).then_some(curl.along_flow));
                    curl.normal_component
                }
                Figure::Omega => self.locus.omega(),
                Figure::Speed(index) => self.locus.speed(setting.model.parameters[*index].symbol),
                Figure::R0 => setting.reproduction_number.clone().and_then(Result::ok).unwrap_or(*symbol),
                _ => {
                    if figure.is_spectral() && in_says.contains(symbol) {
                        self.needed.extend(&self.locus.linear().entries);
                    }
                    let unit = setting.claim.unit.filter(|_| figure.homogeneity() > 0);
                    let Some(value) = unit.and_then(|unit| self.locus.coefficient(figure, unit, false))
                    else {
                        continue;
                    };
                    value
                }
            };
            piece.figures.insert(*symbol, value);
        }
        piece
    }

    /// By the first infected variable that is positive.
    fn endemic_pieces(&self) -> Option<Vec<Piece>> {
        let coordinates = &self.setting.field.system().coordinates;
        let infected: Vec<Expr> =
            self.setting.model.infected.iter().map(|&index| coordinates[index].value).collect();
        let piece = |first: usize| {
            let earlier = infected[..first].iter().map(|&value| Fact::new(value, Signs::NON_POSITIVE));
            Case::default().with(earlier.chain([Fact::new(infected[first], Signs::POSITIVE)])).into()
        };
        (self.setting.claim.at == Some(PointKind::Endemic)).then(|| (0..infected.len()).map(piece).collect())
    }

    fn chart_pieces(&mut self) -> Option<Vec<Piece>> {
        let setting = self.setting;
        let is_normalised =
            |mention: &&Mention| mention.figure.homogeneity() > 0 && setting.claim.unit.is_none();
        let normalised: Vec<&Mention> = setting.reading.mentions.iter().filter(is_normalised).collect();
        if normalised.is_empty() && !matches!(self.locus.kind, PointKind::Bautin | PointKind::Cusp) {
            return None;
        }
        let charts = self.locus.charts();
        let piece = |(unit, case)| {
            let value = |mention: &&Mention| {
                Some((mention.symbol, self.locus.coefficient(&mention.figure, unit, true)?))
            };
            Piece { case, figures: normalised.iter().filter_map(value).collect() }
        };
        Some(charts.into_iter().map(piece).collect())
    }

    /// If the relation only compares one real part with a line: its rank, the line, and whether it is on the left.
    fn as_comparison(&self, relation: &Relation) -> Option<(usize, Expr, bool)> {
        let sides = [(relation.left, relation.right, true), (relation.right, relation.left, false)];
        sides.into_iter().find_map(|(side, line, is_left)| {
            let Figure::RealPart(rank) = self.mentions().find(|mention| mention.symbol == side)?.figure
            else {
                return None;
            };
            let used = self.graph.borrow().symbols(&[line]);
            let is_plain = !self
                .mentions()
                .any(|mention| mention.figure.is_spectral() && used.contains(&mention.symbol));
            (is_plain && !matches!(relation.comparison, Comparison::Within(_)))
                .then_some((rank, line, is_left))
        })
    }

    /// The eigenvalues that counting roots cannot stand in for.
    fn ranks_to_solve_for(&self) -> Vec<usize> {
        let others =
            self.setting.reading.relations().filter(|relation| self.as_comparison(relation).is_none());
        let used = self
            .graph
            .borrow()
            .symbols(&others.flat_map(|relation| [relation.left, relation.right]).collect::<Vec<_>>());
        let rank = |mention: &Mention| match mention.figure {
            Figure::RealPart(rank) | Figure::ImaginaryPart(rank) if used.contains(&mention.symbol) => {
                Some(rank)
            }
            _ => None,
        };
        self.mentions().filter_map(rank).collect::<std::collections::BTreeSet<usize>>().into_iter().collect()
    }

    fn eigenvalue_pieces(&mut self, rank: usize) -> Vec<Piece> {
        let symbols =
            [Figure::RealPart(rank), Figure::ImaginaryPart(rank)].map(|figure| self.symbol_of(figure));
        let name = |(piece, values): (Piece, [Expr; 2])| Piece {
            figures: symbols
                .into_iter()
                .zip(values)
                .filter_map(|(symbol, value)| Some((symbol?, value)))
                .collect(),
            ..piece
        };
        self.locus.eigenvalue(rank).into_iter().map(name).collect()
    }

    /// The expressions with the piece's figures and the pinned parameters put in.
    fn resolved(&self, piece: &Piece, exprs: &[Expr]) -> Vec<Expr> {
        let mut graph = self.graph.borrow_mut();
        let exprs = graph.substitute(exprs, &piece.figures);
        graph.substitute(&exprs, &self.setting.pinned)
    }

    fn where_true(&mut self, piece: &Piece, relation: &Relation) -> Vec<Piece> {
        let mut cases = self.restriction(piece, relation, true);
        // What is given is mostly simple, and the algebra should know it from the start.
        cases.iter_mut().for_each(|case| case.facts.append(&mut case.deferred));
        cases.into_iter().map(Piece::from).collect()
    }

    /// Cases that hold just the points where the relation is defined and has that truth.
    fn restriction(&mut self, piece: &Piece, relation: &Relation, truth: bool) -> Vec<Case> {
        let sides = self.resolved(piece, &[relation.left, relation.right]);
        let facts = facts_of(&mut self.graph.borrow_mut(), &relation.comparison, sides[0], sides[1]);
        match self.as_comparison(relation) {
            Some((rank, line, is_left)) => {
                let signs = if truth { facts[0].signs } else { !facts[0].signs };
                let line = self.resolved(piece, &[line])[0];
                self.locus.with_real_part(rank, line, if is_left { signs } else { -signs })
            }
            None if truth => self.by_unstable(&facts),
            None => facts.iter().flat_map(|fact| self.by_unstable(&[fact.negated()])).collect(),
        }
    }

    /// The facts as cases, with each possible number put for `unstable`.
    fn by_unstable(&mut self, facts: &[Fact]) -> Vec<Case> {
        let exprs: Vec<Expr> = facts.iter().map(|fact| fact.expr).collect();
        let used = self.graph.borrow().symbols(&exprs);
        let Some(symbol) = self.symbol_of(Figure::Unstable).filter(|symbol| used.contains(symbol)) else {
            return vec![Case { deferred: facts.to_vec(), ..Case::default() }];
        };
        let mut groups: BTreeMap<Vec<Fact>, Vec<usize>> = BTreeMap::new();
        for count in 0..=self.setting.field.dimension() {
            let mut graph = self.graph.borrow_mut();
            let number: ExprMap<Expr> = [(symbol, graph.integer(count as i64))].into_iter().collect();
            let exprs = graph.substitute(&exprs, &number);
            let mut facts: Vec<Fact> =
                exprs.into_iter().zip(facts).map(|(expr, fact)| Fact::new(expr, fact.signs)).collect();
            facts.retain(|fact| {
                !graph.as_constant(fact.expr).is_some_and(|value| Signs::from(value).meets(fact.signs))
            });
            if facts.iter().all(|fact| graph.as_constant(fact.expr).is_none()) {
                groups.entry(facts).or_default().push(count);
            }
        }
        groups
            .into_iter()
            .map(|(deferred, counts)| Case {
                deferred,
                ..self.locus.with_unstable(counts.into_iter().collect())
            })
            .collect()
    }

    fn view(&mut self, piece: Piece) -> View {
        let says = &self.setting.reading.says;
        let violations = self.restriction(&piece, says, false);
        let mut gaps = Vec::new();
        for (facts, flaw) in self.flaws(&piece) {
            gaps.extend(self.by_unstable(&facts).into_iter().map(|case| (case, flaw.clone())));
        }
        let display = self.display(&piece);
        let within = |case: Case| {
            let mut case = piece.meet(&case.into()).case;
            case.substitute(&mut self.graph.borrow_mut(), &self.setting.pinned);
            case
        };
        View {
            set: within(Case::default()),
            violations: violations.into_iter().map(within).collect(),
            gaps: gaps.into_iter().map(|(case, flaw)| (within(case), flaw)).collect(),
            display,
        }
    }

    fn flaws(&self, piece: &Piece) -> BTreeMap<Gap, Flaw> {
        let says = &self.setting.reading.says;
        let needed = self.resolved(piece, &[&[says.left, says.right], &self.needed[..]].concat());
        let (smooth, orthogonal) =
            (self.resolved(piece, &self.smooth), self.resolved(piece, &self.orthogonal));
        let mut graph = self.graph.borrow_mut();
        let mut undefined = gaps(&mut graph, &needed);
        undefined.extend(kinks(&mut graph, &smooth, &self.setting.field.system().state));
        let is_possible = |fact: &Fact| {
            graph.as_constant(fact.expr).is_none_or(|value| Signs::from(value).meets(fact.signs))
        };
        undefined.retain(|gap| gap.iter().all(is_possible));
        let oblique =
            orthogonal.into_iter().map(|product| (vec![Fact::new(product, Signs::NON_ZERO)], Flaw::Oblique));
        undefined.into_iter().map(|gap| (gap.clone(), Flaw::Undefined(gap))).chain(oblique).collect()
    }

    /// The point, the figures, and the sides of the relation.
    fn display(&mut self, piece: &Piece) -> Display {
        let (setting, says) = (self.setting, &self.setting.reading.says);
        let is_spectral = self.mentions().any(|mention| mention.figure.is_spectral());
        let characteristic =
            if is_spectral { self.locus.linear().characteristic.exprs(self.graph) } else { Vec::new() };
        let mut graph = self.graph.borrow_mut();
        let named =
            |symbol| (graph.name(symbol).unwrap_or_default().trim_start_matches('?').to_owned(), symbol);
        let parameters =
            setting.free.iter().map(|&(index, _)| named(setting.model.parameters[index].symbol)).collect();
        let mut figures: Vec<(String, Expr)> = self.mentions().map(|mention| named(mention.symbol)).collect();
        let is_formula =
            |side: Expr| figures.iter().all(|known| known.1 != side) && graph.as_constant(side).is_none();
        let sides = [("left side", says.left), ("right side", says.right)];
        let named = |(name, side): (&str, Expr)| (graph.name(side).unwrap_or(name).to_owned(), side);
        let sides: Vec<_> = sides.into_iter().filter(|side| is_formula(side.1)).map(named).collect();
        figures.extend(sides);
        if [says.left, says.right].iter().all(|&side| graph.as_constant(side).is_none()) {
            figures.push(("left - right".to_owned(), graph.sub(says.left, says.right)));
        }
        drop(graph);
        let resolved = |(name, expr): (String, Expr)| (name, self.resolved(piece, &[expr])[0]);
        let state = setting.field.system().coordinates.iter().map(|own| (own.name.clone(), own.value));
        Display {
            parameters,
            state: state.map(resolved).collect(),
            figures: figures.into_iter().map(resolved).collect(),
            characteristic: self.resolved(piece, &characteristic),
        }
    }
}

/// Facts that together say `left comparison right`.
fn facts_of(graph: &mut Graph, comparison: &Comparison, left: Expr, right: Expr) -> Vec<Fact> {
    let difference = graph.sub(left, right);
    let signs = match comparison {
        Comparison::Equal => Signs::ZERO,
        Comparison::Less => Signs::NEGATIVE,
        Comparison::LessOrEqual => Signs::NON_POSITIVE,
        Comparison::Greater => Signs::POSITIVE,
        Comparison::GreaterOrEqual => Signs::NON_NEGATIVE,
        Comparison::Within(unit) => {
            let unit = graph.constant(unit.clone());
            let (below, above) = (graph.sub(difference, unit), graph.add(difference, unit));
            return vec![Fact::new(below, Signs::NON_POSITIVE), Fact::new(above, Signs::NON_NEGATIVE)];
        }
    };
    vec![Fact::new(difference, signs)]
}

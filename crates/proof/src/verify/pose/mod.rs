//! Turns a claim into systems of equations and inequalities, none of which may have a solution.

mod flaws;

use std::collections::BTreeMap;

use bifurc_expr::{Comparison, Expr, ExprMap, Graph, Relation};
use bifurc_model::PointKind;

use super::flow::{curl, dulac, lie};
use super::gaps::put_in;
use super::locus::{Locus, Piece, meet_all};
use super::reading::{Figure, Mention};
use super::region::{Doubt, Part};
use super::sample::Display;
use super::set;
use super::setting::Setting;
use super::solver::{Case, Fact, Signs};
use super::strata::Smoothness;
use super::term::SharedGraph;
pub use flaws::Flaw;
use flaws::outside;

/// One piece of the set that a claim speaks of.
pub struct View {
    pub set: Case,
    /// Why its points may not be in the set after all.
    pub doubt: Option<Doubt>,
    /// The subsets where the relation is false.
    pub violations: Vec<Case>,
    /// The subsets where it has no meaning, each with the facts that say so.
    pub gaps: Vec<(Case, Flaw)>,
    pub display: Display,
}

struct Poser<'g> {
    graph: SharedGraph<'g>,
    setting: &'g Setting<'g>,
    locus: Locus<'g>,
    smoothness: &'g Smoothness,
    doubt: Option<Doubt>,
    /// What must be defined besides the two sides of the relation.
    needed: Vec<Expr>,
    /// The expressions that are differentiated.
    smooth: Vec<Expr>,
    /// What must be zero: `g·f` for each `curl`.
    orthogonal: Vec<Expr>,
}

/// Views that together cover the set, as far as it lies in the setting's chart.
pub fn pose(graph: SharedGraph, setting: &Setting) -> Vec<View> {
    let mut views = Vec::new();
    let strata = set::strata(&mut graph.borrow_mut(), setting);
    for (stratum, smoothness) in &strata {
        let smooth_field = smoothness.field(&graph.borrow(), setting.field.system());
        let kind = setting.claim.at.unwrap_or(PointKind::Equilibrium);
        let mut locus = Locus::new(graph, smooth_field.as_ref().unwrap_or(&setting.field), kind);
        for Part { case, doubt } in set::parts(setting, &mut locus, stratum, smoothness) {
            let (needed, smooth, orthogonal) = Default::default();
            let mut poser = Poser { graph, setting, locus, smoothness, doubt, needed, smooth, orthogonal };
            views.extend(poser.views(case));
            locus = poser.locus;
        }
    }
    views
}

impl Poser<'_> {
    fn views(&mut self, case: Case) -> Vec<View> {
        let setting = self.setting;
        let mut pieces = vec![Piece { case, figures: self.figures() }];
        pieces = self.endemic_pieces().map_or_else(|| pieces.clone(), |split| meet_all(&pieces, &split));
        if self.doubt.is_none() {
            pieces = self.chart_pieces().map_or_else(|| pieces.clone(), |split| meet_all(&pieces, &split));
            for rank in self.ranks_to_solve_for() {
                pieces = meet_all(&pieces, &self.eigenvalue_pieces(rank));
            }
        }
        for relation in &setting.reading.given {
            if self.can_judge(relation) {
                let narrow =
                    |piece: &Piece| meet_all(std::slice::from_ref(piece), &self.where_true(piece, relation));
                pieces = pieces.iter().flat_map(narrow).collect();
            }
        }
        pieces.into_iter().map(|piece| self.view(piece)).collect()
    }

    /// Points in doubt have only the figures that need no derivative of the field.
    fn has(&self, figure: &Figure) -> bool {
        self.doubt.is_none() || matches!(figure, Figure::R0 | Figure::Lie(_))
    }

    fn can_judge(&self, relation: &Relation) -> bool {
        self.setting.reading.figures_of(&self.graph.borrow(), relation).into_iter().all(|own| self.has(own))
    }

    fn mentions(&self) -> impl Iterator<Item = &Mention> {
        self.setting.reading.mentions.iter().filter(|mention| self.has(&mention.figure))
    }

    fn symbol_of(&self, figure: Figure) -> Option<Expr> {
        self.mentions().find(|mention| mention.figure == figure).map(|mention| mention.symbol)
    }

    /// The figures that have one formula on the whole part, by their symbols.
    fn figures(&mut self) -> ExprMap<Expr> {
        let (setting, system) = (self.setting, self.setting.field.system());
        let mut figures = ExprMap::default();
        let in_says = self.graph.borrow().symbols(&[setting.reading.says.left, setting.reading.says.right]);
        for Mention { figure, symbol } in self.mentions().cloned().collect::<Vec<_>>() {
            // A figure must be defined even if it was multiplied away.
            let is_used = |own| setting.reading.figures_of(&self.graph.borrow(), own).contains(&&figure);
            self.needed.extend((!setting.reading.relations().any(is_used)).then_some(symbol));
            let mut differentiate = |arguments: &[Expr]| {
                let arguments = self.graph.borrow_mut().substitute(arguments, &figures);
                self.smooth.extend(&arguments);
                self.needed.extend(arguments.iter().chain(&system.rates));
                arguments
            };
            let value = match &figure {
                Figure::Lie(function) => {
                    let function = differentiate(&[*function]);
                    lie(&mut self.graph.borrow_mut(), system, &function)[0]
                }
                Figure::Dulac(weight) => {
                    let weight = differentiate(&[*weight])[0];
                    dulac(&mut self.graph.borrow_mut(), self.locus.field.system(), weight)
                }
                Figure::Curl(arguments) => {
                    let arguments = differentiate(arguments);
                    let curl = curl(&mut self.graph.borrow_mut(), system, &arguments);
                    self.orthogonal.extend((curl.along_flow != Expr::ZERO).then_some(curl.along_flow));
                    curl.normal_component
                }
                Figure::Omega => self.locus.omega(),
                Figure::Speed(index) => self.speed(setting.model.parameters[*index].symbol),
                Figure::R0 => setting.reproduction_number.unwrap_or(symbol),
                _ => {
                    if figure.is_spectral() && in_says.contains(&symbol) {
                        self.needed.extend(&self.locus.linear().entries);
                    }
                    let unit = setting.claim.unit.filter(|_| figure.homogeneity() > 0);
                    let Some(value) = unit.and_then(|unit| self.locus.coefficient(&figure, unit, false))
                    else {
                        continue;
                    };
                    value
                }
            };
            figures.insert(symbol, value);
        }
        figures
    }

    /// The total derivative: the parameters that follow `parameter` move with it.
    fn speed(&mut self, parameter: Expr) -> Expr {
        let direction = self.setting.direction(&mut self.graph.borrow_mut(), parameter);
        direction.into_iter().fold(Expr::ZERO, |sum, (moved, rate)| {
            let speed = self.locus.speed(moved);
            let mut graph = self.graph.borrow_mut();
            let term = graph.mul(rate, speed);
            graph.add(sum, term)
        })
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
            if let Some(facts) = put_in(&mut graph, facts, &number) {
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
        let (mut violations, mut gaps) = (Vec::new(), Vec::new());
        if self.can_judge(says) {
            let (flaws, mut hidden) = (self.flaws(&piece), self.hidden_flaws(&piece));
            // With 0 put for `unstable`, the relation may lose a divisor.
            if let Some(count) = self.symbol_of(Figure::Unstable) {
                let counts = |fact: &Fact| self.graph.borrow().symbols(&[fact.expr]).contains(&count);
                let sides = self.resolved(&piece, &[says.left, says.right]);
                let own = super::gaps::gaps(&mut self.graph.borrow_mut(), &sides);
                let lost = flaws.iter().filter(|(gap, _)| own.contains(gap) && !gap.iter().any(counts));
                hidden.extend(lost.map(|(gap, flaw)| (gap.clone(), flaw.clone())));
            }
            let broken: Vec<Piece> =
                self.restriction(&piece, says, false).into_iter().map(Piece::from).collect();
            let defined = hidden.keys().fold(broken, |broken, gap| meet_all(&broken, &outside(gap)));
            violations = defined.into_iter().map(|piece| piece.case).collect();
            for (facts, flaw) in flaws.into_iter().chain(hidden).collect::<BTreeMap<_, _>>() {
                gaps.extend(self.by_unstable(&facts).into_iter().map(|case| (case, flaw.clone())));
            }
        } else {
            gaps.push((Case::default(), Flaw::Unexamined));
        }
        let display = if self.doubt.is_none() { self.display(&piece) } else { Display::default() };
        let within = |case: Case| {
            let mut case = piece.meet(&case.into()).case;
            case.substitute(&mut self.graph.borrow_mut(), &self.setting.pinned);
            case
        };
        View {
            set: within(Case::default()),
            doubt: self.doubt,
            violations: violations.into_iter().map(within).collect(),
            gaps: gaps.into_iter().map(|(case, flaw)| (within(case), flaw)).collect(),
            display,
        }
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
pub fn facts_of(graph: &mut Graph, comparison: &Comparison, left: Expr, right: Expr) -> Vec<Fact> {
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

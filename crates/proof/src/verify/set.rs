//! The points that a claim speaks of, but for its `given`.

use bifurc_algebra::Interval;
use bifurc_expr::{Expr, Graph};
use bifurc_model::PointKind;

use super::gaps::requirements;
use super::locus::Locus;
use super::reading::Figure;
use super::region::{Doubt, Part, Region, is_ruled_out};
use super::setting::Setting;
use super::solver::{Case, Fact, Role, Signs, Span, Unknown};
use super::strata::{Smoothness, Stratum};
use crate::kinks::kinks;

/// The derivatives of the field that it takes to tell whether a point is of a kind.
pub fn order_of(kind: Option<PointKind>) -> usize {
    match kind {
        None | Some(PointKind::Equilibrium | PointKind::Endemic) => 0,
        Some(PointKind::Fold | PointKind::Branch | PointKind::Hopf | PointKind::Bt) => 1,
        Some(PointKind::Cusp) => 2,
        Some(PointKind::Bautin) => 3,
    }
}

/// Strata that cover the domain, each with the field on it up to the order that the claim needs.
pub fn strata(graph: &mut Graph, setting: &Setting) -> Vec<(Stratum, Smoothness)> {
    let system = setting.field.system();
    let (region, _) = confinement(graph, setting);
    let mut order = order_of(setting.claim.at);
    for mention in &setting.reading.mentions {
        let is_divergence = matches!(mention.figure, Figure::Dulac(_));
        order = order.max(mention.figure.order());
        order = order.max(usize::from(is_divergence && has_diagonal_kink(graph, setting, &region)));
    }
    let order = if setting.is_remainder { 0 } else { order };
    let strata = super::strata::strata(graph, &system.rates, &system.state, order, &region, &setting.pinned);
    let with_field = |stratum: Stratum| {
        let smoothness = stratum.smoothness(graph, &system.rates, [&system.state, &setting.moved], order);
        (stratum, smoothness)
    };
    strata.into_iter().map(with_field).collect()
}

/// Whether a rate may have a kink in its own variable. No other is in the way of a divergence.
fn has_diagonal_kink(graph: &mut Graph, setting: &Setting, region: &Case) -> bool {
    let system = setting.field.system();
    system.rates.iter().zip(&system.state).any(|(&rate, &variable)| {
        let kinks = kinks(graph, &[rate], &[variable], 1, &setting.pinned);
        kinks.iter().any(|kink| !is_ruled_out(graph, region, Fact::zero(kink.argument)))
    })
}

/// Parts that hold the claim's points on one stratum, on which `locus` has the smooth field.
pub fn parts(setting: &Setting, locus: &mut Locus, stratum: &Stratum, smoothness: &Smoothness) -> Vec<Part> {
    let (graph, system, kind) = (locus.graph, setting.field.system(), setting.claim.at);
    let mut region = Region::new(&setting.pinned);
    let (mut stated, bounds) = confinement(&mut graph.borrow_mut(), setting);
    stated.facts.extend(setting.chart.iter().chain(&stratum.facts));
    stated.facts.extend(system.rates.iter().filter(|_| kind.is_some()).map(|&rate| Fact::zero(rate)));
    let coordinates: Vec<Expr> = system.coordinates.iter().map(|coordinate| coordinate.value).collect();
    stated.facts.extend(requirements(&mut graph.borrow_mut(), &coordinates));
    region.state(&mut graph.borrow_mut(), stated);
    for (end, fact) in bounds {
        region.derive(&mut graph.borrow_mut(), Case::default().with([fact]), &[end], Doubt::Domain);
    }
    if setting.is_remainder {
        let doubted = |part: Part| Part { doubt: Some(Doubt::Reduction), ..part };
        return region.parts(&mut graph.borrow_mut()).into_iter().map(doubted).collect();
    }

    let given = setting.reading.given.iter().flat_map(|own| setting.reading.figures_of(&graph.borrow(), own));
    let order = given.fold(order_of(kind), |order, figure| order.max(figure.order()));
    if order > 0 {
        let doubt = Doubt::Derivatives(1);
        region.bracket(&mut graph.borrow_mut(), &smoothness.sufficient[1], &smoothness.necessary, doubt);
        let (critical, entries) = (locus.critical(), locus.linear().entries.clone());
        region.derive(&mut graph.borrow_mut(), critical, &entries, doubt);
    }
    if !setting.unfolding.is_empty() {
        let slopes = graph.borrow_mut().jacobian(&smoothness.rates, &setting.unfolding);
        let slopes: Vec<Expr> = slopes.into_iter().flatten().map(|entry| entry.1).collect();
        let unfolded = locus.unfolded(&setting.unfolding);
        region.derive(&mut graph.borrow_mut(), unfolded, &slopes, Doubt::Unfolding);
    }
    if order > 1 {
        region.bracket(
            &mut graph.borrow_mut(),
            &smoothness.sufficient[order],
            &[],
            Doubt::Derivatives(order),
        );
    }
    region.parts(&mut graph.borrow_mut())
}

/// The free parameters in their ranges.
pub fn ranges(graph: &mut Graph, ranges: impl Iterator<Item = (Expr, [Expr; 2])>) -> Case {
    let mut case = Case::default();
    for (symbol, ends) in ranges {
        let bounds =
            confine(graph, &mut case, symbol, Some(Role::Parameter), ends.map(Some), Signs::NON_NEGATIVE);
        case.facts.extend(bounds.into_iter().map(|bound| bound.1));
    }
    case
}

/// The ranges and the domain, which is open for a claim about every state. An end of the domain that may be
/// undefined somewhere in the ranges is given apart, with its fact.
fn confinement(graph: &mut Graph, setting: &Setting) -> (Case, Vec<(Expr, Fact)>) {
    let free = setting.free.iter().map(|&(index, ends)| (setting.model.parameters[index].symbol, ends));
    let (mut case, system) = (ranges(graph, free), setting.field.system());
    let inside = if setting.claim.at.is_none() { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
    let mut uncertain = Vec::new();
    for (index, coordinate) in system.coordinates.iter().enumerate() {
        let role = system.kept.contains(&index).then_some(Role::State);
        let ends = [coordinate.domain.lower, coordinate.domain.upper];
        let ends = ends.map(|end| Some(graph.substitute(&[end?], &setting.pinned)[0]));
        for (end, fact) in confine(graph, &mut case, coordinate.value, role, ends, inside) {
            if case.range(graph, end).is_continuous() {
                case.facts.push(fact);
            } else {
                uncertain.push((end, fact));
            }
        }
    }
    (case, uncertain)
}

/// Makes `value` an unknown if it has a role, and gives each of `ends` with the fact that it bounds `value`.
fn confine(
    graph: &mut Graph,
    case: &mut Case,
    value: Expr,
    role: Option<Role>,
    ends: [Option<Expr>; 2],
    inside: Signs,
) -> Vec<(Expr, Fact)> {
    // A cover needs numbers where the ends are formulas.
    let [lower, upper] = ends.map(|end| match end.map(|end| case.range(graph, end)) {
        Some(range) if range.is_continuous() => range,
        _ => Interval::ENTIRE,
    });
    let span = Span::around(Interval::new(lower.lo(), upper.hi().max(lower.lo())));
    case.unknowns.extend(role.map(|role| Unknown::new(value, role, span)));
    let bound = |(end, signs): (Option<Expr>, Signs)| Some((end?, Fact::new(graph.sub(value, end?), signs)));
    ends.into_iter().zip([inside, -inside]).filter_map(bound).collect()
}

//! Claims whose truth is known by construction, behind all that a prover could lose a point to.
//! `BIFURC_PLANTED_CLAIMS` sets how many are tried.

use bifurc::outcome::Verdict::{self, Empty, Proved, Refuted, Undecided};
use bifurc::{Model, Options, Overrides};
use bifurc_algebra::Rational;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// A spec in the making. Its parameter `a` runs over `range`, and `z` is zero.
struct Plant {
    random: TestRng,
    range: [Rational; 2],
    parameters: Vec<String>,
    fields: Vec<String>,
    restrictions: Vec<String>,
    overrides: Overrides,
}

/// The rest of a claim, and its true verdict. `Undecided` is for a relation that is undefined somewhere.
type Claim = (String, Verdict);

fn claim(at: &str, says: impl AsRef<str>, verdict: Verdict) -> Claim {
    (format!(r#"at: "{at}", says: "{}""#, says.as_ref()), verdict)
}

impl Plant {
    fn new(seed: u64) -> Self {
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
        let (range, fields, restrictions, overrides) = Default::default();
        let mut plant =
            Self { random, range, parameters: vec![r#""z": 0"#.into()], fields, restrictions, overrides };
        let lower = plant.number();
        plant.range = [lower.clone(), lower + plant.positive()];
        plant.hide_the_range();
        plant
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.next_u32() as usize % count
    }

    fn pick<T, const N: usize>(&mut self, choices: [T; N]) -> T {
        let index = self.below(N);
        choices.into_iter().nth(index).unwrap()
    }

    fn positive(&mut self) -> Rational {
        Rational::new(1 + self.below(9) as i64, self.pick([1, 2, 3, 7, 10]))
    }

    fn number(&mut self) -> Rational {
        self.positive() * self.pick([1, 1, -1, 0]).into()
    }

    fn hair(&mut self) -> String {
        format!("1e-{}", self.pick([3, 9, 17, 30]))
    }

    fn define(&mut self, name: &str, value: impl std::fmt::Display) {
        self.parameters.push(format!(r#""{name}": "{value}""#));
    }

    /// The upper end is a number, or a parameter that is moved there from a wrong value.
    fn hide_the_range(&mut self) {
        let [lower, upper] = self.range.clone();
        let middle = (&lower + &upper) / 2.into();
        let value = self.pick([&lower, &middle]);
        self.define("a", value);
        self.define("b", &middle);
        self.define("top", "2*b - b");
        let end = self.pick(["b", "top"]);
        let range = format!(r#""a": ("{lower}", "{end}")"#);
        match self.below(6) {
            0 => self.fields.push(format!(r#"ranges: {{ "a": ("{lower}", "{upper}") }}"#)),
            1 => self.restrictions.push(format!(r#""a": ("{lower}", "{upper}")"#)),
            2 => self.restrictions.extend([range, format!(r#""b": "{upper}""#)]),
            3 => self.restrictions.extend([range, format!(r#""b": ("{middle}", "{upper}")"#)]),
            4 => {
                self.restrictions.push(range);
                self.overrides = Overrides::new().set("b", upper);
            }
            _ => {
                self.fields.push(format!("ranges: {{ {range} }}"));
                self.restrictions.push(format!(r#""b": "{upper}""#));
            }
        }
    }

    /// A point of the range: an end, or one inside.
    fn within(&mut self) -> Rational {
        let share = self.pick([Rational::ZERO, Rational::ONE, Rational::new(1, 3), Rational::new(4, 5)]);
        &self.range[0] + &(share * (&self.range[1] - &self.range[0]))
    }

    /// The number 1, perhaps as a switch between constants that is on its edge.
    fn one(&mut self) -> &'static str {
        self.pick([
            "1",
            "1",
            "floor(log10(1000))/3",
            "heav(sqrt(9) - 3)",
            "ceil(1e-30*pi)",
            "floor(2 - 1e-30*exp(1))",
        ])
    }

    fn equations(&mut self, rates: &[(&str, String)], ends: &str) {
        let list = |entry: &dyn Fn(&str) -> String| {
            rates
                .iter()
                .map(|(name, rate)| format!(r#""{name}": {}"#, entry(rate)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        self.fields.push(format!("equations: {{ {} }}", list(&|rate| format!(r#""{rate}""#))));
        self.fields.push(format!("domain: {{ {} }}", list(&|_| ends.to_owned())));
    }

    /// Claims on the equilibria `x = formula`, which take the value `inner` and fill an interval up to `most`.
    fn about_roots(&mut self, formula: &str, [inner, most]: [Rational; 2], is_reached: bool) -> Claim {
        let (hair, at) = (self.hair(), "equilibrium");
        let if_reached = |verdict, otherwise| if is_reached { verdict } else { otherwise };
        let undefined = self
            .pick(["z/U", "0/U", "1/U - 1/U", "z*log(abs(U))", "U/U - 1"])
            .replace('U', &format!("({most} - x)"));
        self.pick([
            claim(at, format!("x <= {most}"), Proved),
            claim(at, format!("x < {most}"), if_reached(Refuted, Proved)),
            claim(at, format!("x <= {most} - {hair}"), Refuted),
            claim(at, format!("x = {formula}"), Proved),
            claim(at, format!("x = {formula} + {hair}"), Refuted),
            claim(
                at,
                format!("(x - {inner})^2 > 0"),
                if inner == most { if_reached(Refuted, Proved) } else { Refuted },
            ),
            claim(at, format!("{undefined} = 0"), if_reached(Undecided, Proved)),
            (
                format!(r#"at: "{at}", given: ["x >= {most}"], says: "x > {most}""#),
                if_reached(Refuted, Empty),
            ),
        ])
    }

    /// One equation, whose only root follows `a` and lies on a kink, or ends at a pole.
    fn root(&mut self) -> Claim {
        let (offset, slope, one) = (self.number(), self.positive(), self.one());
        let [inner, most] = [self.within(), self.range[1].clone()].map(|a| &offset + &(&slope * &a));
        self.define("j", format!("{slope}*a"));
        self.define("k", format!("{offset} + j"));
        let shape = self.pick([
            "U",
            "U*(1 + x^2)",
            "U + U*abs(U)",
            "U*abs(U)",
            "U*sqrt(abs(U))",
            "U^3",
            "U/P",
            "U*P/P",
            "U*sqrt(P)/P",
        ]);
        let rate = shape.replace('U', &format!("(k - {one}*x)")).replace('P', &format!("({most} - x)"));
        self.equations(&[("x", rate)], "(-200, 200)");
        self.about_roots(&format!("{offset} + {slope}*a"), [inner, most], !shape.contains('P'))
    }

    /// Two pools that exchange. Each weight of their conserved sum vanishes somewhere in the range.
    fn pools(&mut self) -> Claim {
        let (zero, other) = (self.within(), self.within());
        let width = if other == zero { Rational::ONE } else { (other - zero.clone()).abs() };
        let (start, rise) = (self.number(), self.positive());
        let [inner, most] = [self.within(), self.range[1].clone()]
            .map(|a| &start + &(&rise * &((a - zero.clone()) / width.clone())));
        self.define("w", format!("(a - {zero})/({width})"));
        let mut rates = [("x", "w*(y - x)".to_owned()), ("y", "(1 - w)*(x - y)".to_owned())];
        rates.rotate_left(self.below(2));
        self.equations(&rates, "(-9000, 9000)");
        let total = self.pick([
            format!(r#"initial: {{ "x": "{start}", "y": "{start} + {rise}" }}"#),
            format!(r#"invariants: ["(1 - w)*x + w*y = {start} + {rise}*w"]"#),
        ]);
        self.fields.push(total);
        let (hair, about_roots) =
            (self.hair(), self.about_roots(&format!("{start} + {rise}*w"), [inner, most], true));
        match self.below(6) {
            0 => claim("equilibrium", "re(1) = -1", Proved),
            1 => claim("equilibrium", format!("re(1) < -1 + {hair}*(1 - w)^2*w^2"), Refuted),
            _ => about_roots,
        }
    }

    /// Makes `k` a follower that passes zero at a point of the range, or a hair beyond it. Gives that value
    /// of `a`, the slope of `k`, and what becomes of a verdict.
    fn crossing(&mut self) -> (String, Rational, impl Fn(Verdict) -> Verdict + use<>) {
        let (slope, is_outside) = (self.positive(), self.below(6) == 0);
        let place = if is_outside {
            format!("{} + {}", self.range[1].clone(), self.hair())
        } else {
            self.within().to_string()
        };
        self.define("j", format!("a - ({place})"));
        self.define("k", format!("{slope}*j"));
        (place, slope, move |verdict| if is_outside { Empty } else { verdict })
    }

    /// An oscillator whose damping has a kink of a known order.
    fn hopf(&mut self) -> Claim {
        let ((place, slope, in_range), hair) = (self.crossing(), self.hair());
        let (centre, omega, sign) = (self.number(), self.positive(), self.pick([1, -1]));
        let (kink, order) = self.pick([
            ("0", 9),
            ("abs(v)/9", 0),
            ("v*abs(v)", 1),
            ("abs(v)^1.5", 1),
            ("v*abs(U)", 1),
            ("v*sqrt(U^2 + v^2)", 1),
            ("v^2*abs(v)", 2),
            ("v^3*abs(v)", 3),
        ]);
        let rate =
            format!("-({omega})^2*U + k*v + {sign}*v^3 + {kink}").replace('U', &format!("(x - {centre})"));
        self.equations(&[("x", "v".into()), ("v", rate)], "(-20, 20)");
        let if_smooth = |verdict| if order >= 3 { verdict } else { Undecided };
        let (says, verdict) = self.pick([
            (format!("omega = {omega}"), Proved),
            (format!("omega = {omega} + {hair}"), Refuted),
            (format!("a = {place}"), Proved),
            (format!("a < {place}"), Refuted),
            (format!("{sign}*l1 > 0"), if_smooth(Proved)),
            (format!("{sign}*l1 <= 0"), if_smooth(Refuted)),
            (format!("speed(a) + speed(j) + speed(k) = {slope} + 1/2"), Proved),
            (format!("speed(a) <= speed(k)*({slope} - {hair})"), Refuted),
        ]);
        claim("hopf", says, if order == 0 { Empty } else { in_range(verdict) })
    }

    /// A crossing of branches, or a fold, on a kink at which the field is still differentiable.
    fn singular(&mut self) -> Claim {
        let ((place, _, in_range), hair, centre) = (self.crossing(), self.hair(), self.number());
        let (at, shape, is_there) = self.pick([
            ("branch", "U*(k - U)", true),
            ("branch", "U*(k - abs(U))", true),
            ("branch", "U*(k - sqrt(U))", true),
            ("branch", "k*U - U^1.5", true),
            ("branch", "U*(k - U)/(30 - x)", true),
            ("branch", "U*(k - U) - sqrt(U)", false),
            ("fold", "k - U^2", true),
            ("fold", "k - abs(U)^1.5", true),
            ("fold", "k - U*abs(U)", true),
            ("fold", "k - abs(U)", false),
            ("fold", "(k - U^2)*U/U", false),
        ]);
        self.equations(&[("x", shape.replace('U', &format!("(x - {centre})")))], "(-20, 20)");
        let (says, verdict) = self.pick([
            (format!("a = {place}"), Proved),
            (format!("a = {place} - {hair}"), Refuted),
            (format!("x >= {centre}"), Proved),
            (format!("x > {centre}"), Refuted),
        ]);
        claim(at, says, if is_there { in_range(verdict) } else { Empty })
    }

    /// One epidemic in many spellings. Its R0 is `beta*(1 - u)/g`, and that is at most `most`.
    fn epidemic(&mut self) -> Claim {
        let (slope, recovery, hair) = (self.positive(), self.positive(), self.hair());
        let most =
            &slope * &(&(&self.range[1] - &self.range[0]) + &Rational::ONE) / recovery.clone() / 2.into();
        self.define("beta", format!("{slope}*(a - {} + 1)", self.range[0].clone()));
        self.define("g", recovery);
        self.define("u", "1/2");
        let incidence = self.pick([
            "beta*(1 - u)*I*S",
            "I*S*beta - u*beta*S*I",
            "S*(beta - beta*u)*I/(1 + I)",
            "(1 - u)*S*(1 - exp(-beta*I))",
        ]);
        let loss = self.pick(["g*I", "g*I*(1 + u) - g*u*I", "g*I + I*sqrt(I)", "g*I/(1 + I)"]);
        let rate = format!("{incidence} - ({loss})");
        match self.below(3) {
            0 => self.equations(&[("I", rate.replace('S', "(1 - I)"))], "(0, 1)"),
            1 => self.equations(&[("S", format!("1 - S - ({incidence})")), ("I", rate)], "(0, 2)"),
            _ => {
                self.equations(&[("S", format!("1 + u - u*S - S^2 - ({incidence})")), ("I", rate)], "(0, 2)")
            }
        }
        self.fields.push(r#"infected: ["I"]"#.into());
        let (says, verdict) = self.pick([
            ("R0 = beta*(1 - u)/g".into(), Proved),
            (format!("R0 = beta*(1 - u)/g + {hair}"), Refuted),
            (format!("R0 <= {most}"), Proved),
            (format!("R0 < {most}"), Refuted),
        ]);
        (format!(r#"says: "{says}""#), verdict)
    }
}

#[test]
fn no_planted_claim_gets_a_wrong_verdict() {
    let count: u64 = std::env::var("BIFURC_PLANTED_CLAIMS").map_or(400, |count| count.parse().unwrap());
    let (mut wrong, mut open) = (Vec::new(), Vec::new());
    for seed in 0..count {
        let mut plant = Plant::new(seed);
        let family = plant.pick([Plant::root, Plant::pools, Plant::hopf, Plant::singular, Plant::epidemic]);
        let (claim, truth) = family(&mut plant);
        let [parameters, fields, restrictions] =
            [plant.parameters, plant.fields, plant.restrictions].map(|list| list.join(", "));
        let spec = format!(
            r#"Model(parameters: {{ {parameters} }}, {fields}, claims: [(name: "it", where: {{ {restrictions} }}, {claim})])"#
        );
        let outcome = Model::from_text("model.ron", &spec)
            .and_then(|model| bifurc::verify(&model.with(&plant.overrides)?, &Options::default()));
        let Ok(outcome) = outcome.inspect_err(|error| wrong.push(format!("{seed}: {spec}: {error}"))) else {
            continue;
        };
        let decided = &outcome.claims[0];
        let report =
            format!("{seed}: {spec} is {truth:?}, not {:?}: {:?}", decided.verdict, decided.evidence);
        // A conflict is a wrong proof that was caught.
        if decided.verdict == Undecided && !decided.evidence[0].contains("conflict") {
            open.extend((truth != Undecided).then_some(report));
        } else if decided.verdict != truth {
            wrong.push(report);
        }
    }
    println!("{}\n{count} claims: {} wrong, {} left undecided", open.join("\n"), wrong.len(), open.len());
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(20 * open.len() as u64 <= count, "more than one in twenty is undecided");
}

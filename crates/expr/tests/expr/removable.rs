use bifurc_expr::Graph;

use crate::{assert_close, parse, value};

#[test]
fn rates_take_their_limits_and_keep_their_other_values() {
    // Each with its singular x, and its value and slope there by Taylor's series, at y = 4 and z = 3.
    for (text, singular, limit, slope) in [
        ("0.1*(x + 40)/(1 - exp(-(x + 40)/10))", -40.0, 1.0, 0.05),
        ("(2.5 - 0.1*x)/(exp(2.5 - 0.1*x) - 1)", 25.0, 1.0, 0.05),
        ("(0.1*x + 4)*(1 - exp(-0.1*(x + 40)))^(-1)", -40.0, 1.0, 0.05),
        ("2*(x - z)/(1 - exp((z - x)/y))", 3.0, 8.0, 1.0),
        ("(x - z)/(-1 + exp(x/(y + 1) - z/(y + 1)))", 3.0, 5.0, -0.5),
        ("y^2*z*x*(5 - 2*exp(-y*z*x))/(1 - exp(-y*z*x))", 0.0, 12.0, 168.0),
        ("(5*x - 2*x*exp(-x))/(1 - exp(-x))", 0.0, 3.0, 3.5),
        ("x/(2*exp(x) - 2*exp(-x))", 0.0, 0.25, 0.0),
        ("(1 - exp(-y*x))/x", 0.0, 4.0, -8.0),
        ("(exp(2*x) - 1)/(exp(x) - 1)", 0.0, 2.0, 1.0),
        ("x^2/(exp(x) - 1)^2", 0.0, 1.0, -1.0),
        ("x/(10^x - 1)", 0.0, std::f64::consts::LOG10_E, -0.5),
        ("x/(y*exp(x)/z - y/z)", 0.0, 0.75, -0.375),
        ("x/sinh(x/2)", 0.0, 2.0, 0.0),
        ("tanh(y*(x - 1))/(x - 1)", 1.0, 4.0, 0.0),
    ] {
        let mut graph = Graph::new();
        let (written, x) = (parse(&mut graph, text), graph.symbol("x"));
        let smooth = graph.remove_singularities(&[written])[0];
        let derivative = graph.derivative(smooth, x);
        println!("{text}");
        assert_close(value(&mut graph, smooth, [singular, 4.0, 3.0]), limit, 1e-13);
        assert_close(value(&mut graph, derivative, [singular + 1e-13, 4.0, 3.0]), slope, 1e-10);
        for away in [-1.7, 0.9] {
            let point = [singular + away, 4.0, 3.0];
            assert_close(value(&mut graph, smooth, point), value(&mut graph, written, point), 1e-13);
        }
    }
}

#[test]
fn true_poles_and_plain_zeros_are_left_alone() {
    for text in [
        "(x + 1)/(exp(x) - 1)",
        "x/(exp(x) + 1)",
        "x/(exp(x) - 2)",
        "x*(1 - exp(-x))",
        "y*tanh(x)",
        "(1 - exp(-x/y))*y",
    ] {
        let mut graph = Graph::new();
        let written = parse(&mut graph, text);
        assert_eq!(graph.remove_singularities(&[written]), [written], "{text}");
    }
}

use crate::{ODE, assert_close, check_refusals, initial, parameter, rates, read};

#[test]
fn the_sample_has_the_rates_worked_out_by_hand() {
    let model = read("model.ode", ODE);
    let names: Vec<&str> = model.variables.iter().map(|own| own.name.as_str()).collect();
    assert_eq!(names, ["u0", "u1", "u2", "u3", "w1", "w2"]);
    assert_close(&initial(&model), &[1.0, 0.25, 0.25, 0.0, 0.0, -3.0]);
    let f = |v: f64, h: f64| (v - h).tanh() / (1.0 + v * v);
    assert_close(&rates(&model), &[0.4, -0.125, f(0.25, 2.0) - 0.125, f(0.25, 3.0), 0.25, 3.0]);
    assert_eq!((model.warnings.len(), model.system(&[]).unwrap().state.len()), (1, 6));
}

#[test]
fn lines_are_read_as_xppaut_reads_them() {
    for (text, rate) in [
        ("x'=2^3^2", 64.0),
        ("x'=1+1>1", 1.0),
        ("p = 3\nx'=P", 3.0),
        ("p a=2 b\ni X=1\ni x=5\nx'=a*x+b\nd\nx'=1", 10.0),
        ("d = 4\nDd1/DT = d", 4.0),
        ("x'=late\nlate=early+1\nearly=flr(2.5)", 3.0),
        ("step(t)=heav(t)\nx'=step(t)+step(-1)", 1.0),
        ("% comment\nx'=1 # comment\nb x'-1\nonly x", 1.0),
        ("k[0..2]=[j]^2\nx'=k[2]", 4.0),
        ("x[1..1]'=x[j]\nx[1..1](0)=2*[j]", 2.0),
        ("table w file.tab\nunused(x)=delay(x,1)\nx'=1", 1.0),
    ] {
        let model = read("line.ode", text);
        assert_eq!((rates(&model), model.warnings), (vec![rate], vec![]), "{text}");
    }
}

#[test]
fn values_are_read_as_meant_with_a_warning_where_xppaut_differs() {
    let model = read("meant.ode", "par a=1/2, b= 2 c=1e-3,d= 0\nx'=a\nx(0)= -3");
    assert_close(&[parameter(&model, "a"), parameter(&model, "B"), initial(&model)[0]], &[0.5, 2.0, -3.0]);
    let expected = [
        "meant.ode:1:7: `a` is read as 1/2 here, but as 1 by XPPAUT",
        "meant.ode:1:15: `b` is read as 2 here, but as 0 by XPPAUT",
        "meant.ode:3:7: `x` is read as -3 here, but as 0 by XPPAUT",
    ];
    assert_eq!(model.warnings, expected);
}

#[test]
fn an_aux_is_renamed_or_left_out_with_a_warning() {
    let model =
        read("aux.ode", "par g=1\nf=2\nx'=f\naux f=f\naux G=g*x\naux P.E.=x\naux 2x=x\naux old=delay(x,1)");
    assert_eq!(
        model.definitions.iter().map(|own| own.name.as_str()).collect::<Vec<_>>(),
        ["f", "G_", "P_E", "aux2x"]
    );
    assert_eq!(model.warnings.len(), 4);
}

#[test]
fn what_is_passed_over_is_reported() {
    let model = read("prose.ode", "x'=1\nThe model\ninit y=1\ndelta is small\ny'=1");
    assert_eq!((model.variables.len(), model.warnings.len()), (1, 3));
}

#[test]
fn refusals_name_the_construct_and_its_line() {
    #[rustfmt::skip]
    check_refusals("model.ode", ODE, &[
        ["1+v^2", "delay(v,1)", "delay(v,1)", "model.ode:6:"],
        ["rate*total", "rate*normal(0,1)", "normal", "model.ode:9:"],
        ["set fast", "wiener n\nset fast", "wiener", "noise"],
        ["set fast", "global 1 u0-1 {u0=0}\nset fast", "global", "an event"],
        ["set fast", "markov z 2\nset fast", "markov", "Markov"],
        ["set fast", "0=u0-1\nset fast", "0=u0-1", "algebraic"],
        ["set fast", "y(t+1)=y\nset fast", "y(t+1)", "map"],
        ["set fast", "y(t)=int{exp(-t)#y}\nset fast", "int", "integral"],
        ["set fast", "#include more.ode\nset fast", "#include", "not followed"],
        ["meth=cvode", "METHOD = d", "d", "map"],
        ["g(v)=1+v^2", "table g % 3 0 1 t", "table", "the table `g`"],
        ["1+v^2", "max(v,1)", "max", "model.ode:6:"],
        ["gain>1", "gain<1", "t", "depends on time"],
    ]);
}

#[test]
fn mistakes_are_underlined() {
    #[rustfmt::skip]
    check_refusals("model.ode", ODE, &[
        ["leak=.5", "leak=0,5", "5", "decimals with a point"],
        ["leak=.5", "leak=1/2x", "2x", "ambiguous"],
        ["-leak*u[j]", "-leak u[j]", "leak u[j]", "missing `*`"],
        ["u[j-1]", "u[j+1]", "u[j+1]", "unknown name `u4`"],
        ["u[j-1]", "u[j-2]", "[j-2]", "comes to -1"],
        ["cells=3", "GAIN=3", "GAIN", "already a parameter, on line 2"],
        ["cells=3", "T=3", "T", "is time"],
        ["1+v^2", "f(v,v)", "f", "f → g → f"],
        ["g(v)\n", "g(v,h)\n", "g(v,h)", "takes one argument"],
        ["%\ninit", "init", "%[1..2]", "never closed"],
        ["w2(0)=-3", "w2''=-3", "w2''", "first derivatives"],
        ["number", "const", "const", "unknown keyword"],
    ]);
}

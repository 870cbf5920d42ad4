//! `bifurc plot RESULT.json`.

use std::io::Read;
use std::path::{Path, PathBuf};

use bifurc_analysis::{Code, Error, ImageFormat, Outcome, PlotOptions, data_files, figures};
use clap::{ArgAction, ValueHint};

use super::Subcommand;
use crate::call::Call;
use crate::flags::{self, Flag, JSON, LOG, NO_PLOTS, OUT, Span, Y};
use crate::{folder, terminal};

/// Far above the largest result that is written, and a bound on what a device or a pipe can feed.
const MAX_BYTES: u64 = 1 << 30;

const RESULT: Flag = Flag::new("RESULT", |arg| {
    flags::path(arg, ValueHint::FilePath).help("The JSON file of an earlier command")
});
const X: Flag = Flag::new("x", |arg| {
    arg.value_name("NAME").help_heading("Output").help("The parameter or variable on the horizontal axis")
});
const LINEAR: Flag = Flag::new("linear", |arg| {
    flags::names(arg).value_name("NAME").help_heading("Output").help("Give this name a linear axis")
});
const RANGE: Flag = Flag::new("range", |arg| {
    flags::spans(arg).help_heading("Output").help("Show only this interval of a name, as in a=0.5:0.7")
});
const SIZE: Flag = Flag::new("size", |arg| {
    arg.value_name("WIDTHxHEIGHT").value_parser(size).help_heading("Output").help("The size, as in 720x540")
});
const FORMAT: Flag = Flag::new("format", |arg| {
    let arg = arg.value_name("FORMAT").action(ArgAction::Append).value_delimiter(',');
    arg.value_parser(["svg", "png"]).help_heading("Output").help("Write only this format")
});
const TITLE: Flag = Flag::new("title", |arg| {
    arg.value_name("TEXT").help_heading("Output").help("The title; give '' for a figure without one")
});

pub const COMMAND: Subcommand = Subcommand {
    name: "plot",
    about: "Draw a saved result again, beside it, with other axes, size or format",
    example: "reports/ruan-wang/diagram.json --range B=5:15 --log n --size 600x450 --format svg",
    flags: &[RESULT, X, Y, LOG, LINEAR, RANGE, SIZE, FORMAT, TITLE],
    run,
};

fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let sides = text.split_once(['x', 'X', '×', ',']);
    let size =
        sides.and_then(|(width, height)| Some([width.trim().parse().ok()?, height.trim().parse().ok()?]));
    size.ok_or("expected two whole numbers with `x` between them, as in 720x540")
}

fn run(call: &Call) -> Result<(), Error> {
    let path: PathBuf = call.required(RESULT);
    let (outcome, bytes) = read(&path).map_err(|cause| {
        let code = if cause.is::<std::io::Error>() { Code::UnreadableFile } else { Code::BadResultFile };
        Error::bad_input(code, format!("{}: {cause}", path.display()))
    })?;
    let written = if call.has(NO_PLOTS) {
        // The first is the JSON, which is there already.
        data_files(&outcome).split_off(1)
    } else {
        figures(&outcome, &options(call, &path)?)?
    };
    if written.is_empty() {
        let command = outcome.command.name();
        return Err(Error::no_result(
            Code::NoFigure,
            format!("this result of `{command}` has nothing to draw"),
        ));
    }
    let beside = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let folder = call.get(OUT).unwrap_or_else(|| beside.to_owned());
    // Figures are named after the JSON file, and tables after the result.
    let named = if call.has(NO_PLOTS) { Path::new(&written[0].name) } else { &path };
    folder::extend(&folder, &named.file_stem().unwrap_or_default().to_string_lossy(), &written, &bytes)?;
    if call.has(JSON) {
        terminal::print(outcome.to_json().as_bytes())?;
    }
    call.announce(&folder, &written)
}

fn read(path: &Path) -> Result<(Outcome, Vec<u8>), Box<dyn std::error::Error>> {
    let mut bytes = Vec::new();
    if std::fs::File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)? as u64 == MAX_BYTES {
        return Err("a result cannot be as large as 1 GiB".into());
    }
    let is_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    let hint = if is_json { "" } else { "; `plot` reads the .json file that another command has written" };
    // This follows a byte-order mark: Windows PowerShell saves redirected output as UTF-16.
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let outcome = Outcome::from_json(&text).map_err(|error| format!("{error}{hint}"))?;
    Ok((outcome, bytes))
}

fn options(call: &Call, path: &Path) -> Result<PlotOptions, Error> {
    let mut options = PlotOptions::default();
    options.stem = path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
    (options.x, options.y) = (call.get(X), call.get(Y));
    (options.log, options.linear) = (call.all(LOG), call.all(LINEAR));
    (options.size, options.title) = (call.get(SIZE), call.get(TITLE));
    let formats: Vec<String> = call.all(FORMAT);
    if !formats.is_empty() {
        let name = |format: &ImageFormat| if *format == ImageFormat::Svg { "svg" } else { "png" };
        options.formats.retain(|format| formats.iter().any(|asked| asked == name(format)));
    }
    for (name, ends) in call.all::<Span>(RANGE) {
        let [low, high] = ends.map(|end| {
            number(&end).ok_or_else(|| {
                Error::bad_input(Code::BadOption, format!("--range {name}: `{end}` is not a number"))
            })
        });
        options.ranges.push((name, [low?, high?]));
    }
    Ok(options)
}

/// A decimal or a fraction. A result does not hold its model, so there is nothing to evaluate formulas in.
fn number(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let [numerator, denominator] =
        [numerator, denominator].map(|part| part.trim().replace('−', "-").parse::<f64>());
    Some(numerator.ok()? / denominator.ok()?).filter(|value| value.is_finite())
}

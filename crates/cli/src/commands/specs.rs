//! `bifurc convert FILE` and `bifurc new NAME`: the commands that write a spec.

use std::path::{Path, PathBuf};

use bifurc_analysis::{Code, Error, FORMAT};
use clap::ValueHint;

use super::Subcommand;
use crate::call::Call;
use crate::flags::{DOMAIN, Flag, INITIAL, JSON, OUT, PLANE, RANGE, SET, path, switch};
use crate::{files, terminal};

const FILE: Flag =
    Flag::new("FILE", |arg| path(arg, ValueHint::FilePath).help("An XPPAUT .ode file or an SBML file"));
const NAME: Flag =
    Flag::new("NAME", |arg| path(arg, ValueHint::Other).help("The spec is written to NAME.ron"));
const FORCE: Flag = Flag::new("force", |arg| switch(arg).help("Replace the spec if it exists"));

/// `{name}` stands for the title and `{file}` for the file's name.
const STARTER: &str = include_str!("starter.ron");

pub const CONVERT: Subcommand = Subcommand {
    name: "convert",
    about: "Write an XPPAUT or SBML model as a spec",
    example: "model.ode --range iapp=0:1 --domain v=-1:1 --out .",
    flags: &[FILE, FORCE, SET, RANGE, PLANE, DOMAIN, INITIAL],
    run: convert,
};

pub const NEW: Subcommand = Subcommand {
    name: "new",
    about: "Write a commented spec to start from",
    example: "my-model",
    flags: &[NAME, FORCE],
    run: new,
};

fn convert(call: &Call) -> Result<(), Error> {
    let file: PathBuf = call.required(FILE);
    let model = call.model(&file)?;
    let name = file.file_stem().unwrap_or("model".as_ref());
    let target = call.folder(&file).join(name).with_added_extension("ron");
    let spec = format!("// Converted from {}.\n{}", file_name(&file), model.to_spec()?);
    write(call, &target, &spec, &model.warnings().collect::<Vec<_>>())
}

fn new(call: &Call) -> Result<(), Error> {
    let name: PathBuf = call.required(NAME);
    if name.file_name().is_none() {
        return Err(Error::bad_input(Code::BadOption, format!("{} is no name for a file", name.display())));
    }
    let has_extension = name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"));
    let file = if has_extension { name } else { name.with_added_extension("ron") };
    let title = format!("{:?}", file.file_stem().unwrap_or_default().to_string_lossy());
    let parts: Vec<String> =
        STARTER.split("{name}").map(|part| part.replace("{file}", &file_name(&file))).collect();
    write(call, &call.get::<PathBuf>(OUT).unwrap_or_default().join(file), &parts.join(&title), &[])
}

/// Fit for a comment, which a line break would end.
fn file_name(path: &Path) -> String {
    let breaks_line = |c: char| c.is_control() || c.is_whitespace();
    path.file_name().unwrap_or_default().to_string_lossy().replace(breaks_line, " ")
}

fn write(call: &Call, target: &Path, spec: &str, warnings: &[&str]) -> Result<(), Error> {
    files::write_source(target, spec.as_bytes(), call.has(FORCE))?;
    let text = if call.has(JSON) {
        let file = target.to_string_lossy();
        let codes = vec![Code::FileReading; warnings.len()];
        serde_json::json!({ "format": FORMAT, "file": file, "spec": spec, "warnings": warnings, "warning_codes": codes }).to_string()
    } else {
        let warnings: Vec<String> =
            warnings.iter().map(|warning| format!("Warning: {warning} [{}]\n", Code::FileReading)).collect();
        format!("{}Written to {}", warnings.concat(), target.display())
    };
    terminal::print(format!("{text}\n").as_bytes())
}

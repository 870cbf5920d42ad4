//! `bifurc completions SHELL`.

use bifurc_analysis::{Error, FORMAT};
use clap::value_parser;
use clap_complete::Shell;

use super::Subcommand;
use crate::call::Call;
use crate::flags::{Flag, JSON};
use crate::{terminal, usage};

const SHELL: Flag = Flag::new("SHELL", |arg| arg.value_parser(value_parser!(Shell)).help("Your shell"));

pub const COMMAND: Subcommand = Subcommand {
    name: "completions",
    about: "Print the script that lets a shell complete these commands",
    example: "bash",
    flags: &[SHELL],
    run,
};

fn run(call: &Call) -> Result<(), Error> {
    let mut script = Vec::new();
    clap_complete::generate(call.required::<Shell>(SHELL), &mut usage::grammar(), "bifurc", &mut script);
    if call.has(JSON) {
        let object = serde_json::json!({ "format": FORMAT, "script": String::from_utf8_lossy(&script) });
        script = format!("{object}\n").into_bytes();
    }
    terminal::print(&script)
}

//! The grammar of the command line, and what is said when arguments do not fit it.

use bifurc_analysis::Code;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ArgMatches, Command};

use crate::commands::{COMMANDS, Subcommand};
use crate::flags::GLOBAL;

const STATUSES: &str = "\
Exit status:
  0  There is a result; the text says if it is not complete
  1  A claim did not get its expected verdict, or no result could be had
  2  Bad input";

pub fn grammar() -> Command {
    // Only the command that is used gets its arguments built.
    let complete = |grammar: Command| match find(grammar.get_name()) {
        Some(command) => grammar
            .after_help(format!("Example:\n  bifurc {} {}", command.name, command.example))
            .args(command.args()),
        None => grammar,
    };
    let subcommand = |command: &Subcommand| Command::new(command.name).about(command.about).defer(complete);
    Command::new("bifurc")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Bifurcation analysis of ordinary differential equations, from the equations alone")
        .after_help(STATUSES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args_override_self(true)
        .args(GLOBAL.iter().map(|flag| flag.arg().global(true).display_order(100)))
        .subcommands(COMMANDS.iter().map(subcommand))
}

fn find(name: &str) -> Option<&'static Subcommand> {
    COMMANDS.iter().find(|command| command.name == name)
}

/// The command and its arguments. Asked for help or given bad arguments, this ends the process.
pub fn parse() -> (&'static Subcommand, ArgMatches) {
    let mut matches = grammar().try_get_matches().unwrap_or_else(|error| exit(&explain(error)));
    let chosen = matches.remove_subcommand().and_then(|(name, matches)| Some((find(&name)?, matches)));
    chosen.expect("the grammar requires one of these commands")
}

fn exit(error: &clap::Error) -> ! {
    if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        error.exit()
    }
    crate::terminal::complain(&Code::Usage.attached_to(&error.to_string()));
    std::process::exit(error.exit_code())
}

/// Names the commands that do take a flag which this one does not.
fn explain(mut error: clap::Error) -> clap::Error {
    let (ErrorKind::UnknownArgument, Some(ContextValue::String(argument))) =
        (error.kind(), error.get(ContextKind::InvalidArg))
    else {
        return error;
    };
    let takes_it = |command: &&Subcommand| {
        command.flags.iter().any(|flag| Some(flag.name) == argument.strip_prefix("--"))
    };
    let takers: Vec<&str> = COMMANDS.iter().filter(takes_it).map(|command| command.name).collect();
    let tip = format!("'{argument}' applies only to: {}", takers.join(", "));
    // clap's own tip is to pass the flag as a file's name, and its usage line repeats flags at random.
    error.remove(ContextKind::Suggested);
    error.remove(ContextKind::Usage);
    if !takers.is_empty() {
        error.remove(ContextKind::SuggestedArg);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_in_the_help_parses() {
        grammar().debug_assert();
        for command in COMMANDS {
            let words = ["bifurc", command.name].into_iter().chain(command.example.split(' '));
            assert_eq!(grammar().try_get_matches_from(words).err().map(|error| error.to_string()), None);
        }
    }
}

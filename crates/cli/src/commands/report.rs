//! `bifurc report SPEC...`.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use bifurc_analysis::{
    Document, Error, File, Progress, SummaryOptions, documents_json, documents_summary, index_files, report,
};
use clap::ValueHint;

use super::{COMMANDS, Subcommand};
use crate::call::Call;
use crate::flags::{
    self, Assignment, DOMAIN, FREEZE, Flag, IGNORE_EVENTS, INITIAL, JSON, NO_PLOTS, NONNEGATIVE, OUT, PLANE,
    RANGE, SET, Span, TIMEOUT,
};
use crate::{folder, progress, terminal};

const SPECS: Flag = Flag::new("SPECS", |arg| {
    let arg = flags::path(arg, ValueHint::FilePath).value_name("SPEC").num_args(1..);
    arg.help("The models. With several, --out holds a folder for each, an index and the errata")
});

pub const COMMAND: Subcommand = Subcommand {
    name: "report",
    about: "Run everything that applies, and write it up as Markdown and HTML",
    example: "specs/varicella.ron specs/ruan-wang.ron",
    flags: &[SPECS, TIMEOUT, SET, RANGE, PLANE, DOMAIN, INITIAL],
    run,
};

fn run(call: &Call) -> Result<(), Error> {
    let specs: Vec<PathBuf> = call.all(SPECS);
    let is_single = specs.len() == 1;
    let root: PathBuf =
        if is_single { call.folder(&specs[0]) } else { call.get(OUT).unwrap_or("reports".into()) };
    let names = folder_names(&specs);
    let finished = AtomicUsize::new(0);
    let reports = progress::watch(|progress| {
        in_parallel(specs.len(), &|index| {
            let (spec, name) = (&specs[index], &names[index]);
            let mut document =
                document(call, spec, if is_single { progress.clone() } else { Progress::default() });
            document.name.clone_from(name);
            let written = write(call, &document, &if is_single { root.clone() } else { root.join(name) });
            progress.report("Reporting", finished.fetch_add(1, Ordering::Relaxed) + 1, specs.len());
            (document, written)
        })
    });
    let (documents, written): (Vec<Document>, Vec<_>) = reports.into_iter().unzip();
    if is_single {
        let written = written.into_iter().next().unwrap_or(Ok(Vec::new()))?;
        return conclude(call, &documents, &root, &written);
    }
    let index = index_files(&documents);
    let concluded = folder::replace(&root, &index).and_then(|()| conclude(call, &documents, &root, &index));
    let mut faults: Vec<Error> = written.into_iter().filter_map(Result::err).collect();
    // The last fault sets the exit status, and bad input outranks an unexpected verdict.
    faults.splice(0..0, concluded.err());
    let last = faults.pop();
    faults.iter().for_each(|fault| terminal::complain(&fault.to_string()));
    last.map_or(Ok(()), Err)
}

/// The results of `job` for the indices below `count`, in order.
///
/// Not on rayon's pool: a thread that waits there takes up other work, and a whole other report would then run
/// within the time limit of one proof.
fn in_parallel<T: Send + Sync>(count: usize, job: &(dyn Fn(usize) -> T + Sync)) -> Vec<T> {
    /// As much as a main thread has.
    const STACK: usize = 8 << 20;
    let results: Vec<OnceLock<T>> = (0..count).map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for index in indices.take_while(|&index| index < count) {
            results[index].get_or_init(|| job(index));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..rayon::current_num_threads().min(count) {
            // If no more threads can be had, those that run do all the work.
            let _ = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        }
        work();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// The specs' file stems, numbered where they would be the same folder.
fn folder_names(specs: &[PathBuf]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for spec in specs {
        let stem = Call::stem(spec).to_string_lossy();
        let is_free = |name: &String| names.iter().all(|taken| taken.to_lowercase() != name.to_lowercase());
        let numbered = (2..=specs.len()).map(|number| format!("{stem}-{number}"));
        let name = std::iter::once(stem.to_string()).chain(numbered).find(is_free);
        names.extend(name);
    }
    names
}

fn document(call: &Call, spec: &Path, progress: Progress) -> Document {
    let attempt = || {
        let model = call.model(spec)?;
        let mut options = call.options(&model)?;
        options.progress = progress;
        Ok(report(&model, &quoted(&spec.to_string_lossy()), &options))
    };
    let mut document = attempt().unwrap_or_else(|error: Error| Document::unread(error.to_string()));
    for part in &mut document.parts {
        let name = part.command.split(' ').nth(1);
        if let Some(command) = COMMANDS.iter().find(|command| Some(command.name) == name) {
            part.command += &overrides(call, command);
        }
    }
    document
}

/// The overrides of this call that `command` takes, as they are typed.
fn overrides(call: &Call, command: &Subcommand) -> String {
    let mut given: Vec<(Flag, String)> = Vec::new();
    for flag in [SET, INITIAL] {
        given.extend(
            call.all::<Assignment>(flag).into_iter().map(|(name, value)| (flag, format!("{name}={value}"))),
        );
    }
    for flag in [RANGE, DOMAIN] {
        given.extend(
            call.all::<Span>(flag)
                .into_iter()
                .map(|(name, ends)| (flag, format!("{name}={}", ends.join(":")))),
        );
    }
    given.extend(call.get::<[String; 2]>(PLANE).map(|names| (PLANE, names.join(","))));
    given.extend(
        call.get::<std::time::Duration>(TIMEOUT).map(|limit| (TIMEOUT, limit.as_secs_f64().to_string())),
    );
    given.retain(|(flag, _)| flag.is_among(command.flags));
    given.extend(call.all::<String>(FREEZE).into_iter().map(|entry| (FREEZE, entry)));
    let switches = [NONNEGATIVE, IGNORE_EVENTS].into_iter().filter(|&switch| call.has(switch));
    let words = given.iter().map(|(flag, value)| format!(" --{} {}", flag.name, quoted(value)));
    words.chain(switches.map(|switch| format!(" --{}", switch.name))).collect()
}

/// `word` as a POSIX shell reads it back.
fn quoted(word: &str) -> String {
    let is_plain =
        word.chars().all(|character| character.is_alphanumeric() || "-_./=:,+".contains(character));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn write(call: &Call, document: &Document, folder: &Path) -> Result<Vec<File>, Error> {
    if let Some(error) = &document.error {
        return Err(Error::Input(error.clone()));
    }
    let written = if call.has(NO_PLOTS) { document.files_without_figures() } else { document.files() };
    folder::replace(folder, &written)?;
    Ok(written)
}

/// Says what was found and written, and fails if a claim did not get its expected verdict.
fn conclude(call: &Call, documents: &[Document], folder: &Path, written: &[File]) -> Result<(), Error> {
    let mut wording = SummaryOptions::default();
    wording.color = terminal::shows_colour();
    let text =
        if call.has(JSON) { documents_json(documents) } else { documents_summary(documents, &wording) };
    terminal::print(text.as_bytes())?;
    call.announce(folder, written)?;
    Call::judge(documents.iter().flat_map(Document::claims))
}

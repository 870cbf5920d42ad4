//! One call of the program: from its arguments to a model and options, and from a result to text and files.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use bifurc_analysis::{
    Claim, Code, Error, File, Model, Options, Outcome, Overrides, PlotOptions, SummaryOptions, data_files,
    figures, summary,
};
use clap::ArgMatches;

use crate::flags::{self, Assignment, Flag, Span};
use crate::{folder, progress, terminal};

const LINE_WIDTH: usize = 100;

/// The arguments of a command. A flag that the command does not take reads as absent.
pub struct Call {
    matches: ArgMatches,
}

impl Call {
    pub fn new(matches: ArgMatches) -> Self {
        Self { matches }
    }

    /// The values of `flag`, whose parser must yield `T`.
    pub fn all<T: Clone + Send + Sync + 'static>(&self, flag: Flag) -> Vec<T> {
        let is_known = self.matches.try_contains_id(flag.name).is_ok();
        is_known.then(|| self.matches.get_many(flag.name)).flatten().into_iter().flatten().cloned().collect()
    }

    pub fn get<T: Clone + Send + Sync + 'static>(&self, flag: Flag) -> Option<T> {
        self.all(flag).pop()
    }

    /// The value of a positional argument or a required flag.
    pub fn required<T: Clone + Send + Sync + 'static>(&self, flag: Flag) -> T {
        self.get(flag).expect("the grammar requires this argument")
    }

    pub fn has(&self, switch: Flag) -> bool {
        self.get(switch) == Some(true)
    }

    /// If the main thread `joins` the pool, no short parallel step has to wait for a thread to wake.
    pub fn start_threads(&self, joins: bool) -> Result<(), Error> {
        // With zero, rayon decides.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.get(flags::THREADS).unwrap_or(0));
        let started = if joins { pool.use_current_thread() } else { pool }.build_global();
        started.map_err(|error| {
            Error::no_result(Code::NoThreads, format!("cannot start the threads: {error}; try --threads 1"))
        })
    }

    /// The model in the file `spec`, with the overrides.
    pub fn model(&self, spec: &Path) -> Result<Model, Error> {
        let mut overrides = Overrides::new();
        for (name, value) in self.all::<Assignment>(flags::SET) {
            overrides = overrides.set(&name, value);
        }
        for (name, [low, high]) in self.all::<Span>(flags::RANGE) {
            overrides = overrides.range(&name, low, high);
        }
        for (name, [low, high]) in self.all::<Span>(flags::DOMAIN) {
            overrides = overrides.domain(&name, low, high);
        }
        for (name, value) in self.all::<Assignment>(flags::INITIAL) {
            overrides = overrides.initial(&name, value);
        }
        if let Some([first, second]) = self.get::<[String; 2]>(flags::PLANE) {
            overrides = overrides.plane(&first, &second);
        }
        for entry in self.all::<String>(flags::FREEZE) {
            overrides = match entry.split_once('=') {
                Some((name, value)) => overrides.freeze_at(name, value),
                None => overrides.freeze(&entry),
            };
        }
        if let Some(name) = self.get::<String>(flags::VARY) {
            overrides = overrides.vary(&name);
        }
        if self.has(flags::NONNEGATIVE) {
            overrides = overrides.nonnegative();
        }
        if self.has(flags::IGNORE_EVENTS) {
            overrides = overrides.ignore_events();
        }
        Model::load_with(spec, &overrides)
    }

    pub fn options(&self, model: &Model) -> Result<Options, Error> {
        let mut options = Options::default();
        for (name, value) in self.all::<Assignment>(flags::AT) {
            options.marks.push((name, model.evaluate(&value)?));
        }
        for (name, [low, high]) in self.all::<Span>(flags::WINDOW) {
            options.window.push((name, [model.evaluate(&low)?, model.evaluate(&high)?]));
        }
        options.vary = self.get(flags::VARY);
        let time = self.get::<String>(flags::TRAJECTORY);
        options.trajectory = time.map(|time| model.evaluate(&time)).transpose()?;
        options.unit = self.get(flags::UNIT);
        options.points = self.get(flags::POINTS);
        options.local = self.has(flags::LOCAL);
        options.log = self.all(flags::LOG);
        options.y = self.get(flags::Y);
        options.axes = self.all(flags::AXES);
        options.cycles = self.has(flags::CYCLES);
        options.keep = Some(self.all(flags::KEEP)).filter(|names| !names.is_empty());
        options.digits = self.get(flags::DIGITS);
        options.claims = self.all(flags::CLAIM);
        options.timeout = self.get(flags::TIMEOUT);
        Ok(options)
    }

    /// The name of the folder for the files about `spec`.
    pub fn stem(spec: &Path) -> &OsStr {
        spec.file_stem().filter(|&stem| stem != "." && stem != "..").unwrap_or("model".as_ref())
    }

    /// Where the files about `spec` go.
    pub fn folder(&self, spec: &Path) -> PathBuf {
        self.get(flags::OUT).unwrap_or_else(|| Path::new("reports").join(Self::stem(spec)))
    }

    /// Runs `operation` on the spec, prints its result and writes its files.
    pub fn analyse(
        &self,
        operation: impl FnOnce(&Model, &Options) -> Result<Outcome, Error>,
    ) -> Result<(), Error> {
        let spec: PathBuf = self.required(flags::SPEC);
        let model = self.model(&spec)?;
        let mut options = self.options(&model)?;
        let outcome = progress::watch(|progress| {
            options.progress = progress;
            operation(&model, &options)
        })?;
        self.deliver(&outcome, &self.folder(&spec))?;
        let verdict = Self::judge(outcome.claims.iter());
        // The process ends here, which frees them sooner than dropping every point would.
        std::mem::forget((outcome, model));
        verdict
    }

    /// Fails if a claim did not get its expected verdict.
    pub fn judge<'a>(claims: impl Iterator<Item = &'a Claim>) -> Result<(), Error> {
        match claims.filter(|claim| !claim.as_expected()).count() {
            0 => Ok(()),
            1 => Err(Error::no_result(Code::UnexpectedVerdict, "1 claim did not get its expected verdict")),
            count => Err(Error::no_result(
                Code::UnexpectedVerdict,
                format!("{count} claims did not get their expected verdicts"),
            )),
        }
    }

    /// Text comes before files, and data is written even if figures cannot be, so that a failure loses little.
    fn deliver(&self, outcome: &Outcome, folder: &Path) -> Result<(), Error> {
        let mut written = data_files(outcome);
        let printed = if self.has(flags::JSON) {
            terminal::print(&written[0].bytes)
        } else {
            let mut wording = SummaryOptions::default();
            wording.latex = self.has(flags::LATEX);
            wording.color = terminal::shows_colour();
            terminal::print(summary(outcome, &wording).as_bytes())
        };
        let data = written.len();
        let drawn = match self.has(flags::NO_PLOTS) {
            true => Ok(()),
            false => figures(outcome, &PlotOptions::default()).map(|figures| written.extend(figures)),
        };
        folder::replace(folder, &written).inspect_err(|_| {
            if written.len() > data {
                let _ = folder::replace(folder, &written[..data]);
            }
        })?;
        drawn?;
        printed.and_then(|()| self.announce(folder, &written))
    }

    /// Tells a person which files were written.
    pub fn announce(&self, folder: &Path, written: &[File]) -> Result<(), Error> {
        if self.has(flags::JSON) {
            return Ok(());
        }
        let mut text = format!("\nWritten to {}:", folder.display());
        let mut column = text.chars().count();
        for file in written {
            let width = file.name.chars().count() + 2;
            if column + width > LINE_WIDTH {
                text.push('\n');
                column = 0;
            }
            text += &format!("  {}", file.name);
            column += width;
        }
        terminal::print(format!("{text}\n").as_bytes())
    }
}

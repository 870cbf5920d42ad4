//! An output folder, in which each result's files are replaced as a set and nobody else's file is lost.
//!
//! Its subfolder `.bifurc` holds a lock, and a ledger of the files that bifurc wrote with their checksums.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

use bifurc_analysis::{Code, Error, File};
use tempfile::TempPath;

use crate::files::{draft, make_folder, unwritable};
use crate::{interrupt, terminal};

const LOCK: &str = ".bifurc/lock";
const LEDGER: &str = ".bifurc/files.json";
/// What may follow the stem in the names of a result that no ledger lists.
const SUFFIXES: [&str; 10] = [
    "",
    "-special",
    "-regions",
    "-orbits",
    "-equilibria",
    "-l1",
    "-detail",
    "-coefficients",
    "-variables",
    "-period",
];

/// For each file's name: the stem of its set, its length and its CRC-32.
type Ledger = BTreeMap<String, (String, u64, u32)>;

/// Writes `files` in place of the set that is named after the first of them.
pub fn replace(folder: &Path, files: &[File]) -> Result<(), Error> {
    let Some(first) = files.first() else { return Ok(()) };
    let stem = first.name.rsplit_once('.').map_or(first.name.as_str(), |parts| parts.0);
    write(folder, stem, files, None)
}

/// Adds `files`, which were made from the JSON text `result`, to the set `stem`.
pub fn extend(folder: &Path, stem: &str, files: &[File], result: &[u8]) -> Result<(), Error> {
    write(folder, stem, files, Some(result))
}

fn write(path: &Path, stem: &str, files: &[File], result: Option<&[u8]>) -> Result<(), Error> {
    // Ctrl-C may end the wait for another run.
    let mut folder = Folder::lock(path).map_err(|error| unwritable(path, &error))?;
    interrupt::deferred(|| {
        let drafts = folder.drafts(files)?;
        let done = folder.make_room(stem, files, result).and_then(|()| {
            drafts.into_iter().zip(files).try_for_each(|(draft, file)| {
                let target = path.join(&file.name);
                draft.persist(&target).map_err(|failure| unwritable(&target, &failure.error))?;
                let entry = (stem.to_owned(), file.bytes.len() as u64, crc32fast::hash(&file.bytes));
                folder.ledger.insert(file.name.clone(), entry);
                Ok(())
            })
        });
        done.and(folder.save().map_err(|error| unwritable(&path.join(LEDGER), &error)))
    })
}

struct Folder<'a> {
    path: &'a Path,
    ledger: Ledger,
    /// Held until this is dropped.
    _lock: fs::File,
}

impl<'a> Folder<'a> {
    fn lock(path: &'a Path) -> io::Result<Self> {
        make_folder(&path.join(LOCK))?;
        let lock = fs::File::options().create(true).append(true).read(true).open(path.join(LOCK))?;
        // Some network file systems have no locks, and a result must be written there too.
        let _ = lock.lock();
        let text = fs::read(path.join(LEDGER)).unwrap_or_default();
        // Without a ledger every file counts as somebody else's, so nothing is lost.
        let mut ledger: Ledger = serde_json::from_slice(&text).unwrap_or_default();
        ledger
            .retain(|name, _| Path::new(name).components().all(|part| matches!(part, Component::Normal(_))));
        Ok(Self { path, ledger, _lock: lock })
    }

    fn save(&self) -> io::Result<()> {
        let path = self.path.join(LEDGER);
        draft(&path, &serde_json::to_vec(&self.ledger)?)?.persist(&path).map(drop).map_err(Into::into)
    }

    /// Each is closed at once, since a report has more files than a process may hold open.
    fn drafts(&self, files: &[File]) -> Result<Vec<TempPath>, Error> {
        let attempt = |path: &Path, file: &File| {
            if path.is_dir() {
                return Err(ErrorKind::IsADirectory.into());
            }
            make_folder(path)?;
            Ok(draft(path, &file.bytes)?.into_temp_path())
        };
        let paths = files.iter().map(|file| (self.path.join(&file.name), file));
        paths.map(|(path, file)| attempt(&path, file).map_err(|error| unwritable(&path, &error))).collect()
    }

    /// Removes the set's stale files, and moves aside all that must not be lost or be taken for a part of it.
    fn make_room(&mut self, stem: &str, files: &[File], result: Option<&[u8]>) -> Result<(), Error> {
        // Only where names ignore case is the lock found under this one.
        if self.path.join(".bifurc/LOCK").exists() {
            let twins = self.listed(|set| set != stem && set.to_lowercase() == stem.to_lowercase());
            let reason = "this file system does not tell names apart by their case";
            self.keep(twins.into_iter().filter(|name| !name.contains(".kept-")).collect(), reason)?;
        }
        let json = format!("{stem}.json");
        let is_another = |bytes| self.exists(&json) && !self.holds(&json, bytes);
        let mut old = BTreeSet::new();
        if result.is_none_or(is_another) {
            old = self.listed(|set| set == stem);
            if !self.is_ours(&json) && self.is_result(&json) {
                let endings = SUFFIXES.iter().flat_map(|end| ["csv", "svg", "png"].map(|kind| (end, kind)));
                old.extend(endings.map(|(end, kind)| format!("{stem}{end}.{kind}")).chain([json]));
            }
        }
        if result.is_some() {
            self.keep(std::mem::take(&mut old), "another result has the same name")?;
        }
        old.extend(files.iter().map(|file| file.name.clone()));
        let new = |name: &str| files.iter().find(|file| file.name == name);
        let (spare, foreign): (BTreeSet<String>, BTreeSet<String>) = old.into_iter().partition(|name| {
            self.is_ours(name) || new(name).is_some_and(|file| self.holds(name, &file.bytes))
        });
        self.ledger.retain(|name, _| !foreign.contains(name));
        self.keep(foreign, "bifurc has no record of writing what was there")?;
        for name in spare.iter().filter(|name| new(name).is_none()) {
            let path = self.path.join(name);
            fs::remove_file(&path).map_err(|error| unwritable(&path, &error))?;
            self.ledger.remove(name);
        }
        Ok(())
    }

    /// Gives those of `names` that exist one new ending, such as `.kept-1.csv`, and says so.
    fn keep(&mut self, mut names: BTreeSet<String>, reason: &str) -> Result<(), Error> {
        names.retain(|name| self.path.join(name).symlink_metadata().is_ok_and(|found| !found.is_dir()));
        let kept = |name: &str, number: u32| match name.rsplit_once('.') {
            Some((start, kind)) => format!("{start}.kept-{number}.{kind}"),
            None => format!("{name}.kept-{number}"),
        };
        let is_free = |&number: &u32| names.iter().all(|name| !self.exists(&kept(name, number)));
        let number = (1..u32::MAX).find(is_free).unwrap_or(u32::MAX);
        for name in &names {
            let new = kept(name, number);
            let [from, to]: [PathBuf; 2] = [name, &new].map(|name| self.path.join(name));
            fs::rename(&from, to).map_err(|error| unwritable(&from, &error))?;
            terminal::warn(Code::FileKept, &format!("{} is kept as {new}: {reason}.", from.display()));
            if let Some(entry) = self.ledger.remove(name) {
                self.ledger.insert(new, entry);
            }
        }
        Ok(())
    }

    fn listed(&self, is_wanted: impl Fn(&str) -> bool) -> BTreeSet<String> {
        self.ledger.iter().filter(|(_, entry)| is_wanted(&entry.0)).map(|(name, _)| name.clone()).collect()
    }

    fn exists(&self, name: &str) -> bool {
        self.path.join(name).symlink_metadata().is_ok()
    }

    /// The content of an ordinary file, if it has that length.
    fn content(&self, name: &str, length: u64) -> Option<Vec<u8>> {
        let path = self.path.join(name);
        path.metadata().ok().filter(|found| found.is_file() && found.len() == length)?;
        fs::read(path).ok()
    }

    fn holds(&self, name: &str, bytes: &[u8]) -> bool {
        self.content(name, bytes.len() as u64).is_some_and(|found| found == bytes)
    }

    /// Whether bifurc wrote this file, and nobody has changed it since.
    fn is_ours(&self, name: &str) -> bool {
        self.ledger.get(name).is_some_and(|&(_, length, sum)| {
            self.content(name, length).is_some_and(|bytes| crc32fast::hash(&bytes) == sum)
        })
    }

    fn is_result(&self, name: &str) -> bool {
        let (path, mut start) = (self.path.join(name), Vec::new());
        path.is_file()
            && fs::File::open(path).and_then(|file| file.take(64).read_to_end(&mut start)).is_ok()
            && ["\"format\":", "\"command\":"].iter().all(|key| String::from_utf8_lossy(&start).contains(key))
    }
}

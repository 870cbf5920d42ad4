//! Writing files so that each is either whole or as it was.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use bifurc_analysis::{Code, Error};
use tempfile::NamedTempFile;

use crate::interrupt;

/// Writes a file that a person may go on to edit, so an existing one is replaced only if `replace` says so.
pub fn write_source(path: &Path, bytes: &[u8], replace: bool) -> Result<(), Error> {
    interrupt::deferred(|| {
        let draft =
            make_folder(path).and_then(|_| draft(path, bytes)).map_err(|error| unwritable(path, &error))?;
        let written = if replace { draft.persist(path) } else { draft.persist_noclobber(path) };
        written.map(drop).map_err(|failure| match failure.error.kind() {
            ErrorKind::AlreadyExists => Error::bad_input(
                Code::FileExists,
                format!("{} exists; add --force to replace it", path.display()),
            ),
            _ => unwritable(path, &failure.error),
        })
    })
}

/// Makes the folder that `path` is in, and returns it.
pub fn make_folder(path: &Path) -> io::Result<&Path> {
    let folder = path.parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder).map(|()| folder)
}

/// A file beside `path`, so that renaming it is atomic. It is removed when dropped.
pub fn draft(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(Path::new(""));
    // Opened as any new file is, because tempfile's own are readable by their owner alone.
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut draft = tempfile::Builder::new().prefix(".bifurc-").make_in(folder, create)?;
    draft.as_file_mut().write_all(bytes)?;
    Ok(draft)
}

pub fn unwritable(path: &Path, error: &io::Error) -> Error {
    let path = path.display();
    match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            Error::no_result(Code::CannotWrite, format!("cannot write {path}: {error}"))
        }
        _ => Error::bad_input(
            Code::CannotWrite,
            format!("cannot write {path}: {error}; choose another folder with --out"),
        ),
    }
}

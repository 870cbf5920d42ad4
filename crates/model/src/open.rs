//! From a file to text, and on to the reader for its format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Model, limits, spec};

impl Model {
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let mut bytes = Vec::with_capacity(1 << 13);
        File::open(path)
            .and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::new(format!("cannot read {name}: {cause}")))?;
        Self::from_bytes(&name, &bytes)
    }

    /// Reads the contents of a file. Its name is for messages, and its extension tells the format.
    pub fn from_bytes(file_name: &str, bytes: &[u8]) -> Result<Self, Error> {
        check_length(file_name, bytes.len())?;
        Self::from_text(file_name, &encoding(bytes).decode(bytes).0)
    }

    /// Like [`Model::from_bytes`], for text that is already decoded.
    pub fn from_text(file_name: &str, text: &str) -> Result<Self, Error> {
        check_length(file_name, text.len())?;
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let stem = Path::new(file_name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(file_name);
        let mut model = Model::empty(stem);
        spec::read(&mut model, file_name, text)?;
        Ok(model)
    }
}

fn check_length(file_name: &str, length: usize) -> Result<(), Error> {
    if length > limits::FILE_BYTES {
        return Err(Error::new(format!("{file_name} is larger than {} MiB", limits::FILE_BYTES >> 20)));
    }
    Ok(())
}

/// The encoding, unless a byte-order mark says otherwise.
fn encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

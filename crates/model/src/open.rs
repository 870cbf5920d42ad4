//! From a file to text, and on to the reader for its format.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Cause, Error, Model, limits, sbml, spec, xpp};

impl Model {
    /// Reads a file. One with events is refused, unless they are to be ignored.
    pub fn from_path(path: impl AsRef<Path>, ignore_events: bool) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let mut bytes = Vec::with_capacity(1 << 13);
        File::open(path)
            .and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::new(format!("cannot read {name}: {cause}")).because(Cause::Unreadable))?;
        Self::decoded(&name, &bytes, ignore_events)
    }

    /// Reads the contents of a file. The extension of its name tells the format, or else the contents do.
    pub fn from_bytes(file_name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Self::decoded(file_name, bytes, false)
    }

    fn decoded(file_name: &str, bytes: &[u8], ignore_events: bool) -> Result<Self, Error> {
        check_length(file_name, bytes.len())?;
        match (encoding(bytes), str::from_utf8(bytes)) {
            // The decoder would first ask the processor for its features, which is slow in a virtual machine.
            (encoding, Ok(text)) if encoding == UTF_8 => Self::read(file_name, text, ignore_events),
            (encoding, _) => Self::read(file_name, &encoding.decode(bytes).0, ignore_events),
        }
    }

    /// Like [`Model::from_bytes`], for text that is already decoded.
    pub fn from_text(file_name: &str, text: &str) -> Result<Self, Error> {
        Self::read(file_name, text, false)
    }

    /// Like [`Model::from_path`], for text.
    pub fn read(file_name: &str, text: &str, ignore_events: bool) -> Result<Self, Error> {
        check_length(file_name, text.len())?;
        // Old editors end a file with Ctrl-Z, and some pad it with zeros.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
        if text.contains('\0') {
            let error = Error::new(format!("{file_name} is not text in UTF-8, UTF-16 or Windows-1252"))
                .because(Cause::Unreadable);
            return Err(
                error.help("save it as plain text; an archive or a compressed file must be unpacked first")
            );
        }
        let text = with_plain_line_ends(text);
        let path = Path::new(file_name);
        let mut model = Model::empty(path.file_stem().and_then(OsStr::to_str).unwrap_or(file_name));
        let extension = path.extension().and_then(OsStr::to_str).unwrap_or_default().to_lowercase();
        let read = match extension.as_str() {
            "ron" => spec::read,
            "ode" => xpp::read,
            "xml" | "sbml" => sbml::read,
            _ if text.trim_start().starts_with('<') => sbml::read,
            _ if spec::is_spec(&text) => spec::read,
            _ => xpp::read,
        };
        read(&mut model, file_name, text)?;
        if let Some(event) = model.event.take() {
            match event.place().filter(|_| ignore_events) {
                Some(place) => model.warnings.insert(0, format!("{place}: the file's events are ignored")),
                None => return Err(event.help("`--ignore-events` reads the equations without the events")),
            }
        }
        Ok(model)
    }
}

fn with_plain_line_ends(text: &str) -> String {
    const OTHERS: [char; 3] = ['\r', '\u{2028}', '\u{2029}'];
    // A search for one character is far faster than for any of several, and mostly finds none.
    if OTHERS.iter().any(|&end| text.contains(end)) {
        text.replace("\r\n", "\n").replace(OTHERS, "\n")
    } else {
        text.into()
    }
}

fn check_length(file_name: &str, length: usize) -> Result<(), Error> {
    if length > limits::FILE_BYTES {
        return Err(Error::new(format!("{file_name} is larger than {} MiB", limits::FILE_BYTES >> 20))
            .because(Cause::Unreadable));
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

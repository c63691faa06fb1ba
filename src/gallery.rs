//! The built-in cases.

use std::io::Write;
use std::path::Path;

use rensei_input::{Error, Result};

pub(crate) struct BuiltIn {
    pub name: &'static str,
    files: &'static [(&'static str, &'static [u8])],
}

pub(crate) static CASES: &[BuiltIn] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));

impl BuiltIn {
    pub(crate) fn find(name: &str) -> Result<&'static Self> {
        let unknown = || Error::unknown("case", name, CASES.iter().map(|case| case.name));
        CASES.iter().find(|case| case.name == name).ok_or_else(unknown)
    }

    /// The one that a path stands for, if nothing is there.
    pub(crate) fn meant_by(path: &Path) -> Option<&'static Self> {
        let name = path.strip_prefix("cases").unwrap_or(path);
        CASES.iter().find(|case| name == Path::new(case.name) && !path.exists())
    }

    pub(crate) fn title(&self) -> &str {
        let case = self
            .files
            .iter()
            .find(|file| file.0 == "case.toml")
            .and_then(|file| str::from_utf8(file.1).ok());
        let line =
            case.and_then(|text| text.lines().find_map(|line| line.strip_prefix("title = ")));
        line.unwrap_or_default().trim_matches('"')
    }

    /// Writes its files in a folder, unless any of them is there already.
    pub(crate) fn copy_to(&self, folder: &Path) -> Result<()> {
        let paths = || self.files.iter().map(|(name, content)| (folder.join(name), content));
        if let Some((path, _)) = paths().find(|file| file.0.symlink_metadata().is_ok()) {
            return Err(Error::input(format!("`{}` exists already", path.display()))
                .help(format!("name another folder: `rensei new {} DIR`", self.name)));
        }
        let write = |(path, content): (_, &&[u8])| {
            std::fs::File::create_new::<std::path::PathBuf>(path)?.write_all(content)
        };
        std::fs::create_dir_all(folder).and_then(|()| paths().try_for_each(write)).map_err(
            |cause| Error::input(format!("cannot write in `{}`: {cause}", folder.display())),
        )
    }
}

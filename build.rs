//! Lists the files of `cases/`, so that the binary carries them.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn sorted(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| {
        path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."))
    });
    paths.sort();
    Ok(paths)
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=cases");
    let name = |path: &Path| path.file_name().unwrap_or_default().to_owned();
    let mut list = String::new();
    for case in sorted(&env::current_dir()?.join("cases"))?
        .iter()
        .filter(|case| case.join("case.toml").is_file())
    {
        list += &format!("BuiltIn {{ name: {:?}, files: &[", name(case));
        for file in sorted(case)?.iter().filter(|file| file.is_file()) {
            list += &format!("({:?}, include_bytes!({file:?})),", name(file));
        }
        list += "] },\n";
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("cases.rs"), format!("&[{list}]"))
}

//! Where a render or a recording may go: never over an input, or over anything but a WAV file.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;

use super::files;
use super::partial::Partial;
use crate::formats::wav;

/// Names that promise something else. Any other ending may be a mere part of a name, as in `take.2`.
const OTHER_KINDS: &str = "aac ac3 aif aifc aiff alac amr ape au caf flac m4a m4b mka mp2 mp3 oga ogg opus pcm raw snd \
    w64 wma wv avi mkv mov mp4 webm kar mid midi rmi smf syx kbm scl tun sf2 sf3 sfz vitaltable wt \
    csv json md toml txt xml yaml gif jpeg jpg pdf png gz tar zip";

/// A file that the sound is made from.
pub struct Input {
    /// Such as "MIDI file".
    pub role: &'static str,
    pub path: PathBuf,
}

pub fn is_standard_output(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses a path if writing a WAV file there would lose something, or belie its name.
pub fn check(path: &Path, inputs: &[Input]) -> Result<()> {
    if is_standard_output(path) {
        return Handle::stdout().map_or(Ok(()), |output| check_inputs(&output, inputs));
    }
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => bail!("{} is a folder", path.display()),
        // A device or a pipe holds nothing to lose.
        Ok(metadata) if !metadata.is_file() => return Ok(()),
        Ok(_) => {
            let unreadable = || format!("cannot tell what {} holds, so it is not replaced", path.display());
            let (output, mut start) = (Handle::from_path(path).with_context(unreadable)?, Vec::new());
            check_inputs(&output, inputs)?;
            output.as_file().take(12).read_to_end(&mut start).with_context(unreadable)?;
            ensure!(
                start.is_empty() || wav::is_wav(&start),
                "{} is not a WAV file, so it is not replaced; choose another name",
                path.display()
            );
        }
        Err(_) => {}
    }
    ensure!(
        !files::has_extension(path, &Vec::from_iter(OTHER_KINDS.split_whitespace())),
        "keywave writes only WAV files; name it {}, not {}",
        path.with_extension("wav").display(),
        path.display()
    );
    Ok(())
}

fn check_inputs(output: &Handle, inputs: &[Input]) -> Result<()> {
    match inputs.iter().find(|input| Handle::from_path(&input.path).is_ok_and(|input| input == *output)) {
        Some(Input { role, path }) => bail!("the output would replace the {role} {}", path.display()),
        None => Ok(()),
    }
}

/// Puts the file in place only once it is complete. A device is written to directly.
pub fn write_whole(path: &Path, write: impl FnOnce(File) -> Result<()>) -> Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return write(File::options().write(true).open(path)?);
    }
    let (folder, path) = files::destination(path)?;
    ensure!(folder.is_dir(), "there is no folder {}", folder.display());
    let partial = Partial::new(&folder)?;
    write(partial.file().try_clone()?)?;
    if existing.is_some() {
        // Otherwise a power cut could leave an empty file in place of the old one.
        partial.file().sync_all()?;
    }
    partial.finish()?.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

/// Moves whatever a path holds to the first free name of `take 1.wav`, `take 2.wav` and so on.
pub fn move_aside(path: &Path) -> io::Result<Option<PathBuf>> {
    if !fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0) {
        return Ok(None);
    }
    // A link goes on leading to the latest take.
    let path = if path.is_symlink() { fs::canonicalize(path)? } else { path.to_owned() };
    for number in 1..u32::MAX {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!(" {number}"));
        path.extension().iter().for_each(|extension| name.extend([".".as_ref(), *extension]));
        let aside = path.with_file_name(name);
        // Claiming the name first means that the move can replace nothing.
        match File::create_new(&aside).map(drop) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists || aside.is_dir() => continue,
            claimed => claimed?,
        }
        fs::rename(&path, &aside).inspect_err(|_| _ = fs::remove_file(&aside))?;
        return Ok(Some(aside));
    }
    Err(ErrorKind::AlreadyExists.into())
}

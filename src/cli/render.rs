//! `keywave render`: a MIDI file through the same engine, streamed to a WAV file.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::Render;
use crate::devices::signals::Signals;
use crate::devices::stderr;
use crate::engine::{Player, Synth};
use crate::library::sounds::Sounds;
use crate::library::wav_writer::WavWriter;
use crate::library::{Folder, catalog, files};

const LONGEST_TAIL_SECONDS: f64 = 30.0;
/// Frames written at a time.
const STRIDE: usize = 16_384;
/// The end of the sound is looked for at multiples of this, so it does not depend on `--block`.
const TAIL_STRIDE: usize = 512;

/// Settings play no part, so that one command gives one sound on any machine.
pub fn run(folder: &Folder, options: &Render) -> Result<()> {
    let (mut warnings, mut failures) = (Vec::new(), Vec::new());
    let entry = catalog::find(folder, options.sound.preset.as_deref().unwrap_or("init"), &mut warnings)?;
    let mut patch = entry.preset.patch.clone();
    options.sound.edit(folder, &mut patch, &mut warnings)?;
    let tuning = options.sound.scale()?.with_a4(options.sound.a4);
    let score = Arc::new(options.sound.score(&options.input, &tuning, &mut warnings)?);
    let sound = Sounds::new(folder).load(&patch, entry.base(), &mut failures);
    ensure!(failures.is_empty(), "{}", failures.join("; "));

    let to_frames = |seconds: f64| (seconds * f64::from(options.rate)).round() as u64;
    let length = Length {
        least: to_frames(score.seconds + options.tail.unwrap_or(0.0)),
        most: to_frames(score.seconds + options.tail.unwrap_or(LONGEST_TAIL_SECONDS)),
    };
    ensure!(
        length.most <= options.bits.most_frames(),
        "{} lasts {:.1} hours, and a WAV file at this rate and depth holds at most {:.1}",
        options.input.display(),
        score.seconds / 3600.0,
        options.bits.most_frames() as f64 / f64::from(options.rate) / 3600.0
    );
    let same_file = fs::canonicalize(&options.output)
        .is_ok_and(|output| fs::canonicalize(&options.input).is_ok_and(|input| input == output));
    ensure!(!same_file, "the output would replace the MIDI file {}", options.input.display());
    warnings.iter().for_each(|warning| stderr::say(warning));

    let mut synth = Synth::new(&sound, options.rate)?;
    synth.set_tuning(&tuning);
    let signals = Signals::catch()?;
    write_whole(&options.output, |file| {
        let mut writer = WavWriter::new(file, options.rate, options.bits)?;
        stream(&mut synth, Player::new(score, options.rate, 0.0), length, options.block, &signals, &mut writer)?;
        Ok(writer.flush()?)
    })
    .with_context(|| format!("cannot write {}", options.output.display()))
}

/// In frames. Between the two, rendering stops when the sound has died.
#[derive(Clone, Copy)]
struct Length {
    least: u64,
    most: u64,
}

fn stream(
    synth: &mut Synth,
    mut player: Player,
    length: Length,
    block: usize,
    signals: &Signals,
    writer: &mut WavWriter,
) -> Result<()> {
    let progress = ProgressBar::new(length.least)
        .with_style(ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")?.progress_chars("=> "));
    let progress = progress.with_finish(indicatif::ProgressFinish::AndClear);
    // The synth's latency is dropped, so that each note starts on its own frame.
    player.render(synth, &mut vec![[0.0; 2]; synth.latency()]);
    let mut frames = vec![[0.0; 2]; STRIDE];
    while writer.frames() < length.most {
        if signals.received() {
            bail!("interrupted");
        }
        let goal = if writer.frames() < length.least { length.least } else { length.most };
        if goal > length.least && player.is_finished() && synth.is_silent() {
            break;
        }
        let stride = if goal > length.least { TAIL_STRIDE } else { STRIDE };
        let frames = &mut frames[..(goal - writer.frames()).min(stride as u64) as usize];
        frames.chunks_mut(block).for_each(|block| player.render(synth, block));
        writer.write(frames)?;
        progress.set_position(writer.frames());
    }
    Ok(())
}

/// Puts the file in place only once it is complete. A device is written to directly.
fn write_whole(path: &Path, write: impl FnOnce(File) -> Result<()>) -> Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return write(File::options().write(true).open(path)?);
    }
    let (folder, path) = files::destination(path)?;
    ensure!(folder.is_dir(), "there is no folder {}", folder.display());
    let partial = files::temporary(&folder)?;
    write(partial.as_file().try_clone()?)?;
    if existing.is_some() {
        // Otherwise a power cut could leave an empty file in place of the old one.
        partial.as_file().sync_all()?;
    }
    partial.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

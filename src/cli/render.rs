//! `keywave render`: a MIDI file through the same engine, streamed to a WAV file.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::Render;
use crate::devices::signals::Signals;
use crate::devices::stderr;
use crate::engine::{Player, Synth};
use crate::library::sounds::Sounds;
use crate::library::wav_writer::WavWriter;
use crate::library::{Folder, catalog, output};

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
    let tuning = options.sound.scale(folder)?.with_a4(options.sound.a4);
    let score = Arc::new(options.sound.score(&options.input, &tuning, &mut warnings)?);
    let mut sounds = Sounds::new(folder);
    let sound = sounds.load(&patch, entry.base(), &mut failures);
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
    output::check(&options.output, &options.sound.inputs(&sounds, &entry, &patch, Some(&options.input)))?;
    warnings.iter().for_each(|warning| stderr::say(warning));

    let mut synth = Synth::new(&sound, options.rate)?;
    synth.set_tuning(&tuning);
    let write = |file, signals: Option<Signals>| {
        let known = (length.least == length.most).then_some(length.most as u32);
        let mut writer = WavWriter::new(file, options.rate, options.bits, known)?;
        stream(
            &mut synth,
            Player::new(score, options.rate, 0.0),
            length,
            options.block,
            signals.as_ref(),
            &mut writer,
        )?;
        Ok(writer.flush()?)
    };
    if output::is_standard_output(&options.output) {
        // With nothing to clear away, a signal may kill it, even while it waits for its reader.
        return write_to_standard_output(|file| write(file, None));
    }
    let signals = Signals::catch()?;
    output::write_whole(&options.output, |file| write(file, Some(signals)))
        .with_context(|| format!("cannot write {}", options.output.display()))
}

/// A reader that stops early, such as `head`, is no failure.
fn write_to_standard_output(write: impl FnOnce(File) -> Result<()>) -> Result<()> {
    ensure!(!io::stdout().is_terminal(), "`-o -` writes a WAV file to standard output; pipe it or redirect it");
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned()?;
    match write(handle.into()) {
        Err(error) if error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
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
    signals: Option<&Signals>,
    writer: &mut WavWriter,
) -> Result<()> {
    let progress = ProgressBar::new(length.least)
        .with_style(ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")?.progress_chars("=> "));
    let progress = progress.with_finish(indicatif::ProgressFinish::AndClear);
    // The synth's latency is dropped, so that each note starts on its own frame.
    player.render(synth, &mut vec![[0.0; 2]; synth.latency()]);
    let mut frames = vec![[0.0; 2]; STRIDE];
    while writer.frames() < length.most {
        if signals.is_some_and(Signals::received) {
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

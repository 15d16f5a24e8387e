//! `keywave render`: a MIDI file through the same engine, streamed to a WAV file.

mod accompaniment;
mod timing;

use std::cell::Cell;
use std::fs::File;
use std::io::{self, IsTerminal};

use anyhow::{Context, Result, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use self::accompaniment::Accompaniment;
use self::timing::Timing;
use super::arguments::Render;
use crate::devices::signals::Signals;
use crate::devices::stderr;
use crate::dsp::Frame;
use crate::engine::{Arrangement, Backing, Engine, Player, Port, Scene, Score, Tuning, scene_of};
use crate::library::missing::Missing;
use crate::library::scenes::{Loaded, Resolver};
use crate::library::sounds::Sounds;
use crate::library::wav_writer::WavWriter;
use crate::library::{Folder, catalog, output, set_lists};
use crate::patch::{Master, MasterSetting};

const LONGEST_TAIL_SECONDS: f64 = 30.0;
/// Frames written at a time.
const STRIDE: usize = 16_384;
/// The end of the sound is looked for at multiples of this, so it does not depend on `--block`.
const TAIL_STRIDE: usize = 512;

/// Settings play no part, so that one command gives one sound on any machine.
pub fn run(folder: &Folder, options: &Render) -> Result<()> {
    let (mut sounds, mut warnings, font) = (Sounds::new(folder), Vec::new(), options.sound.font(folder)?);
    // The time that the disk takes is not the engine's.
    if !options.timing {
        sounds.samples.stream(true);
    }
    let LoadedScenes { scenes, first, scale, has_tempo, mut inputs } =
        LoadedScenes::load(folder, &mut sounds, options, &mut warnings)?;
    let tuning = scale.with_a4(options.sound.a4);
    let read = |path| options.sound.backing(&mut sounds, (path, font.as_deref()), &tuning, has_tempo, &mut warnings);
    let Backing { score, sound } =
        options.input.as_deref().map_or(Ok(Backing::of_notes(Score::default(), None)), read)?;
    let song = scenes[first].song.as_deref();
    let song_seconds = song.and_then(|song| Some((song.end? - song.start()) / song.speed));
    ensure!(options.input.is_some() || song_seconds.is_some(), "--backing: this song has no backing file");
    let seconds = score.seconds.max(song_seconds.unwrap_or(0.0));
    inputs.extend(font.map(|path| output::Input { role: "SoundFont", path }));
    warnings.append(&mut sounds.samples.warnings);
    // Without a set list, program changes are passed over.
    let scene_for = |program| options.sound.set_list.as_ref().and_then(|_| scenes.get(scene_of(program, scenes.len())));
    let mut programs = score.programs.iter().map(|change| change.program).filter(|_| options.sound.set_list.is_some());
    if let Some(program) = programs.find(|&program| scene_for(program).is_none()) {
        warnings.push(format!("the set list has no scene for program {program}, so that change is passed over"));
    }

    let to_frames = |seconds: f64| (seconds * f64::from(options.rate)).round() as u64;
    let length = Length {
        least: to_frames(seconds + options.tail.unwrap_or(0.0)),
        most: to_frames(seconds + options.tail.unwrap_or(LONGEST_TAIL_SECONDS)),
    };
    ensure!(
        length.most <= options.bits.most_frames(),
        "{} lasts {:.1} hours, and a WAV file at this rate and depth holds at most {:.1}",
        options
            .input
            .as_ref()
            .filter(|_| seconds == score.seconds)
            .map_or("the backing".into(), |path| path.display().to_string()),
        seconds / 3600.0,
        options.bits.most_frames() as f64 / f64::from(options.rate) / 3600.0
    );
    output::check(&options.output, &inputs)?;
    warnings.iter().for_each(|warning| stderr::say(warning));

    let mut engine = Engine::from_scene(Scene::new(&scenes[first], &[], options.rate), options.rate);
    engine.set_file_scene(Port::FILE, sound.map(|sound| Scene::new(&(&sound).into(), &[], options.rate)));
    engine.set_tuning(&tuning);
    let mut master = options.sound.master(Master::default());
    master[MasterSetting::Click] = options.click.into();
    engine.set_master(master);
    let playing = Cell::new(first);
    let mut accompaniment =
        (options.backing || options.click).then(|| Accompaniment::new(&engine, &scenes, &playing, options.click));
    let timing = Timing::new(options.timing, options.rate);
    let change = |engine: &mut Engine, program| {
        if let Some(arrangement) = scene_for(program) {
            playing.set(scene_of(program, scenes.len()));
            let replaced = engine.switch(timing.excuse(|| Scene::new(arrangement, &[], options.rate)));
            timing.excuse(|| replaced.into_iter().chain(std::iter::from_fn(|| engine.take_finished())).for_each(drop));
        }
        true
    };
    let mut write = |file, signals: Option<Signals>| {
        let known = (length.least == length.most).then_some(length.most as u32);
        let mut writer = WavWriter::new(file, options.rate, options.bits, known)?;
        let mut player = Player::new(score.clone(), options.rate, 0.0);
        let render = |engine: &mut Engine, frames: &mut [Frame]| {
            for block in frames.chunks_mut(options.block) {
                let (length, mut play) =
                    (block.len(), |engine: &mut Engine, out: &mut [Frame]| player.render(engine, out, change));
                timing.count(length, || match &mut accompaniment {
                    Some(accompaniment) => accompaniment.render(engine, block, &timing, play),
                    None => play(engine, block),
                });
            }
            player.is_finished()
        };
        stream(&mut engine, render, length, signals.as_ref(), &mut writer)?;
        sounds.samples.take_trouble().map_or(Ok(()), |trouble| Err(anyhow::anyhow!(trouble)))?;
        accompaniment.iter().flat_map(Accompaniment::troubles).for_each(|trouble| stderr::say(&trouble));
        timing.report().iter().for_each(|report| stderr::say(report));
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

/// What is to be played: a set list, or one preset as its only scene.
struct LoadedScenes {
    scenes: Vec<Arrangement>,
    first: usize,
    scale: Tuning,
    has_tempo: bool,
    inputs: Vec<output::Input>,
}

impl LoadedScenes {
    fn load(
        folder: &Folder,
        sounds: &mut Sounds,
        Render { sound: options, input, backing, .. }: &Render,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut failures = Vec::new();
        let entry = catalog::find(folder, options.preset.as_deref().unwrap_or("init"), warnings)?;
        let mut patch = entry.preset.patch.clone();
        options.edit(folder, &mut patch, warnings)?;
        let (scale, inputs) = (options.scale(folder)?, options.inputs(sounds, &entry, &patch, input.as_deref()));
        let mut repertoire = Self { scenes: Vec::new(), first: 0, scale, has_tempo: false, inputs };
        if let Some(wanted) = &options.set_list {
            let (stored, catalog) = (set_lists::find(folder, wanted, warnings)?, catalog::scan(folder));
            let mut list = stored.list.clone();
            ensure!(!list.songs.is_empty(), "the set list has no scenes");
            options.edit_zones(folder, &mut list, &mut Vec::new())?;
            let plan = Resolver { folder, catalog: &catalog, base: stored.base() }.plan(&list);
            (repertoire.first, repertoire.has_tempo) = (options.first_scene(&list)?.unwrap_or(0), list.sets_tempo());
            let (mut loaded, mut missing, mut of_song) = (Loaded::default(), Vec::new(), Vec::new());
            repertoire.scenes = loaded.arrange(sounds, &plan, &mut missing);
            if let Some((song, _)) = list.locate(repertoire.first).filter(|_| *backing) {
                loaded.soundfont = options.font(folder)?;
                loaded.add_songs(sounds, &plan, song..song + 1, &mut repertoire.scenes, &mut of_song);
            }
            missing.extend(of_song.into_iter().filter(|missing| missing.is_backing));
            failures.extend(Missing::distinct(&missing).map(Missing::to_string));
            repertoire.inputs.extend(plan.inputs(sounds));
            repertoire.scale = stored.tuning(folder, &list).filter(|_| !options.sets_tuning()).unwrap_or(Ok(scale))?;
        } else {
            repertoire.scenes.push((&sounds.load(&patch, entry.base(), &mut failures)).into());
        }
        ensure!(failures.is_empty(), "{}", failures.join("; "));
        Ok(repertoire)
    }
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

/// `render` fills frames, and says whether the file is over.
fn stream(
    engine: &mut Engine,
    mut render: impl FnMut(&mut Engine, &mut [Frame]) -> bool,
    length: Length,
    signals: Option<&Signals>,
    writer: &mut WavWriter,
) -> Result<()> {
    let progress = ProgressBar::new(length.least)
        .with_style(ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")?.progress_chars("=> "));
    let progress = progress.with_finish(indicatif::ProgressFinish::AndClear);
    // The engine's latency is dropped, so that each note starts on its own frame.
    let mut is_over = render(engine, &mut vec![[0.0; 2]; engine.latency()]);
    let mut frames = vec![[0.0; 2]; STRIDE];
    while writer.frames() < length.most {
        if signals.is_some_and(Signals::received) {
            bail!("interrupted");
        }
        let goal = if writer.frames() < length.least { length.least } else { length.most };
        if goal > length.least && is_over && engine.is_silent() {
            break;
        }
        let stride = if goal > length.least { TAIL_STRIDE } else { STRIDE };
        let frames = &mut frames[..(goal - writer.frames()).min(stride as u64) as usize];
        is_over = render(engine, frames);
        writer.write(frames)?;
        progress.set_position(writer.frames());
    }
    Ok(())
}

//! Everything that can be refused before the terminal is taken over.

use std::collections::HashMap;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use anyhow::{Result, anyhow, ensure};

use crate::app::{Opening, Stage, Start};
use crate::cli::arguments::Live;
use crate::devices::{audio, stderr};
use crate::engine::{Arrangement, Backing, Sound, Tuning};
use crate::formats::settings::Settings;
use crate::formats::theme::Theme;
use crate::library::catalog::{self, Catalog};
use crate::library::drafts::Drafts;
use crate::library::entry::Entry;
use crate::library::samples::Progress;
use crate::library::scenes::{Loaded, Plan, Resolver};
use crate::library::sounds::Sounds;
use crate::library::tunings::{self, Source};
use crate::library::{Folder, factory, output, set_lists, settings, themes, tour};
use crate::patch::{MasterSetting, Osc, Sample, Second};
use crate::text::excerpt;

pub struct Prepared {
    pub start: Start,
    pub themes: Vec<Theme>,
    pub sound: Sound,
    pub backing: Option<Backing>,
    pub sounds: Sounds,
    /// The set list's scenes, if there is one, and their sounds.
    pub scenes: Vec<Arrangement>,
    pub loaded: Loaded,
    pub drafts: Drafts,
    pub warnings: Vec<String>,
    /// What `sound` lacks.
    pub failures: Vec<String>,
}

/// A mistake on the command line is an error. One in a stored file is a warning, and the start goes on.
pub fn prepare(folder: &Folder, options: &Live) -> Result<Prepared> {
    let mut warnings = Vec::new();
    let mut settings = with_options(settings::load(folder, &mut warnings), options);
    let themes = themes::load(folder, &mut warnings);
    if let Some(Err(error)) = settings.theme.as_deref().map(|name| check_theme(&themes, name)) {
        ensure!(
            options.theme.is_none(),
            "{error}{}",
            warnings.iter().fold(String::new(), |all, warning| all + "; " + warning)
        );
        warnings.push(error.to_string());
    }
    if options.host.is_some() || options.device.is_some() {
        audio::check(settings.audio.host.as_deref(), options.device.as_deref())?;
    }

    let mut store = Drafts::new(folder);
    // With no screen to show that a named preset has unsaved edits, it plays as it was saved.
    let drafts =
        if options.headless && options.sound.preset.is_some() { HashMap::new() } else { store.load(&mut warnings) };
    let entry = match &options.sound.preset {
        Some(wanted) => catalog::find(folder, wanted, &mut warnings)?,
        None => resume(folder, &store, &mut warnings)?,
    };
    let mut patch = drafts.get(&entry.address(folder)).unwrap_or(&entry.preset.patch).clone();
    options.sound.edit(folder, &mut patch, &mut warnings)?;
    let (mut sounds, mut failures) = (Sounds::new(folder), Vec::new());
    sounds.samples.report_to(progress());
    sounds.samples.stream(false);
    let sound = sounds.load(&patch, entry.base(), &mut failures);
    let asked_for = [
        Osc::Wave.of(0),
        Osc::Wave.of(1),
        Osc::Wave.of(2),
        Second::Preset.into(),
        Sample::File.into(),
        Sample::Preset.into(),
    ]
    .into_iter()
    .any(|param| options.sound.sets(param));
    ensure!(failures.is_empty() || !asked_for, "{}", failures.join("; "));

    let (mut loaded, mut inputs) =
        (Loaded::default(), options.sound.inputs(&sounds, &entry, &patch, options.play.as_deref()));
    loaded.soundfont = options.sound.font(folder)?;
    inputs.extend(loaded.soundfont.clone().map(|path| output::Input { role: "SoundFont", path }));
    let set_list = opening(folder, options, &mut warnings)?;
    let scenes = set_list.as_ref().map_or(Vec::new(), |Opening { stored, list, catalog, .. }| {
        let beats = Some(settings.master[MasterSetting::Beats]);
        let plan = Plan { beats, ..Resolver { folder, catalog, base: stored.base() }.plan(list) };
        inputs.extend(options.record.iter().flat_map(|_| plan.inputs(&sounds)));
        // The app tells of what is missing.
        loaded.arrange_live(&mut sounds, &plan, &mut Vec::new()).0
    });
    let scale = scale(folder, options, &mut settings, &mut warnings)?;
    let has_tempo = set_list.as_ref().is_some_and(|opening| opening.list.sets_tempo());
    let file = options.play.as_deref().map(|path| (path, loaded.soundfont.as_deref()));
    let backing = file
        .map(|file| options.sound.backing(&mut sounds, file, &scale, has_tempo, &mut warnings))
        .transpose()?
        .or_else(|| options.is_demo.then(tour::piece));
    warnings.append(&mut sounds.samples.warnings);
    if let Some(path) = &options.record {
        ensure!(!output::is_standard_output(path), "--record needs a file; only `keywave render` writes to `-`");
        output::check(path, &inputs)?;
    }
    let seed = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_nanos() as u64);
    let (tables, hosts) = (sound.tables.clone(), audio::hosts());
    let start = Start { folder: folder.clone(), settings, entry, patch, tables, drafts, scale, set_list, hosts, seed };
    Ok(Prepared { start, themes, sound, backing, sounds, scenes, loaded, drafts: store, warnings, failures })
}

/// There is no screen yet, so a long wait gets a line now and then.
fn progress() -> Progress {
    let mut next = Instant::now() + Duration::from_millis(1500);
    Box::new(move |name, share| {
        if Instant::now() > next {
            next = Instant::now() + Duration::from_secs(2);
            stderr::say(&format!("loading the samples of {name}: {:.0} %", 100.0 * share));
        }
        true
    })
}

/// Options hold for this run; only what is changed on screen is stored.
fn with_options(mut settings: Settings, options: &Live) -> Settings {
    settings.master = options.sound.master(settings.master);
    let Settings { theme, layout, note_map, a4_hz, audio, midi, .. } = &mut settings;
    *theme = options.theme.clone().or(theme.take());
    *layout = options.layout.unwrap_or(*layout);
    *note_map = options.note_map.unwrap_or(*note_map);
    *a4_hz = options.sound.a4.or(*a4_hz);
    if options.host.is_some() && options.host != audio.host {
        (audio.host, audio.device) = (options.host.clone(), None);
    }
    audio.device = options.device.clone().or(audio.device.take());
    audio.rate = options.rate.or(audio.rate);
    audio.buffer = options.buffer.or(audio.buffer);
    midi.channel = options.channel.or(midi.channel);
    settings
}

/// The set list that is asked for, or else the last one. After a crash it opens just as it was left.
fn opening(folder: &Folder, options: &Live, warnings: &mut Vec<String>) -> Result<Option<Opening>> {
    if options.is_demo {
        let (stored, catalog) = (tour::set_list(), Catalog::new(std::iter::empty(), Vec::new()));
        let list = stored.list.clone();
        return Ok(Some(Opening {
            stored,
            list,
            catalog,
            scene: Some(0),
            bar: None,
            stage: Stage::default(),
            keeps_tuning: true,
        }));
    }
    let (bookmark, asked) = (set_lists::bookmark(folder), &options.sound.set_list);
    let stored = match asked {
        Some(wanted) => set_lists::find(folder, wanted, warnings)?,
        None if bookmark.set_list.is_empty() || options.sound.preset.is_some() || !options.sound.set.is_empty() => {
            return Ok(None);
        }
        None => match set_lists::find(folder, &bookmark.set_list, warnings) {
            Ok(stored) => stored,
            Err(error) => {
                warnings.push(format!("cannot resume the last set list: {error:#}"));
                return Ok(None);
            }
        },
    };
    // With no screen to show that a named set list has unsaved edits, it plays as it was saved.
    let mut list = if options.headless && asked.is_some() {
        stored.list.clone()
    } else {
        set_lists::with_draft(folder, &stored, warnings)
    };
    options.sound.edit_zones(folder, &mut list, &mut Vec::new())?;
    let crashed = bookmark.running && bookmark.set_list == stored.address();
    let resumed = if crashed || asked.is_none() { bookmark.scene } else { Some(0) };
    let scene = options
        .sound
        .first_scene(&list)?
        .or(resumed)
        .filter(|_| !list.songs.is_empty())
        .map(|scene| scene.min(list.scene_count() - 1));
    let is_on = if crashed { bookmark.on_stage } else { asked.is_some() && scene.is_some() };
    let (stage, keeps_tuning) = (Stage { is_on, is_locked: crashed && bookmark.locked }, options.sound.sets_tuning());
    let bar = bookmark.bar.filter(|_| crashed && scene == bookmark.scene);
    Ok(Some(Opening { stored, list, catalog: catalog::scan(folder), scene, bar, stage, keeps_tuning }))
}

/// Leaves the settings naming the tuning that is really in use.
fn scale(folder: &Folder, options: &Live, settings: &mut Settings, warnings: &mut Vec<String>) -> Result<Tuning> {
    if options.sound.sets_tuning() {
        settings.tuning = options.sound.tuning.as_deref().map(|path| Source::given(folder, path).name(folder));
        settings.keymap = options.sound.keymap.as_deref().map(|path| tunings::name(folder, path));
        return options.sound.scale(folder);
    }
    Ok(tunings::named(folder, settings.tuning.as_deref(), settings.keymap.as_deref()).unwrap_or_else(|error| {
        warnings.push(format!("the tuning is equal for now: {error:#}"));
        (settings.tuning, settings.keymap) = (None, None);
        Tuning::default()
    }))
}

fn check_theme(themes: &[Theme], name: &str) -> Result<usize> {
    let names: Vec<_> = themes.iter().map(|theme| theme.name.as_str()).collect();
    themes::position(themes, name)
        .ok_or_else(|| anyhow!("no theme is called \"{}\"; there are {}", excerpt(name), names.join(", ")))
}

fn resume(folder: &Folder, store: &Drafts, warnings: &mut Vec<String>) -> Result<Entry> {
    match store.last_played().map(|address| catalog::find(folder, &address, warnings)) {
        Some(Ok(entry)) => return Ok(entry),
        Some(Err(error)) => warnings.push(format!("cannot resume the last sound: {error:#}")),
        None => {}
    }
    catalog::find(folder, factory::FIRST_PRESET, warnings)
}

//! Songs on screen: building them, finding them on stage, and their charts.

use std::fs;
use std::sync::Arc;

use super::performance::playing;
use super::screens::{FULL, buffer, text};
use super::*;
use crate::devices::audio::{Cue, Motion, TransportStatus};
use crate::formats::mappings::Command;
use crate::library::scenes::Loaded;
use crate::library::sounds::Sounds;
use crate::patch::{SongSetting, ZoneSetting};

const CHART: &str = "{c: Intro}\n[G] [D/F#] [Em] [C]\n\n{sov: Verse 1}\nThe [G]last train leaves the [D]harbour in the rain\nAnd [Em]every light is [C]going out again\n\
I [G]count the stops, I [D]count them all\n[Em]Nobody is waiting [C]at the wall\n{eov}\n\n{soc}\n[C]Roll on, [G]roll on\n[D]Till the morning [Em]comes\n\
[C]Roll on, [G]roll on\n[D]Home\n{eoc}\n\n{sov: Verse 2}\nThe [G]window holds a [D]face I used to know\n{eov}\n{chorus}\n";

/// One song with three scenes, a chart and a backing, and then eleven plain ones.
fn gig() -> (TempDir, Desk) {
    let scene = |lines: &str| {
        format!(
            "[[song.scene]]\n{lines}\n[[song.scene.zone]]\npreset = 'Upright'\nlevel = -3\n[[song.scene.zone]]\npreset = 'Velvet Tines'\n"
        )
    };
    let scenes = [
        "name = 'Intro'",
        "name = 'Verse'\nbar = 5\nnotes = 'Left hand only until the drums come in'",
        "name = 'Chorus'\nbar = 13",
    ]
    .map(scene)
    .concat();
    let plain = (2..=12).map(|number| {
        format!(
            "[[song]]\nname = '{}'\n{}",
            ["Harbour", "The Long Way Round the Mountain", "Sunday"][number % 3],
            scene("")
        )
    });
    let (root, mut app) = playing(&plain.fold(
        format!("name = 'Friday'\n[[song]]\nname = 'Late Train'\nchart = 'train.cho'\nbacking = 'train.wav'\n{scenes}"),
        |all, song| all + &song,
    ));
    let spec =
        hound::WavSpec { channels: 1, sample_rate: 8000, bits_per_sample: 8, sample_format: hound::SampleFormat::Int };
    let mut writer = hound::WavWriter::create(root.path().join("set-lists/train.wav"), spec).unwrap();
    (0..8000 * 48).try_for_each(|_| writer.write_sample(0i8)).and_then(|()| writer.finalize()).unwrap();
    fs::write(root.path().join("set-lists/train.cho"), CHART).unwrap();
    app.receive(Event::SongFilesChanged);
    app.load_list();
    (root, app)
}

impl Desk {
    /// As if the first song were running, and had come this far.
    fn run_to(&mut self, seconds: f64) -> &mut Self {
        let open = self.set_list().unwrap();
        let resolver = crate::library::scenes::Resolver {
            folder: self.folder(),
            catalog: self.presets().catalog(),
            base: open.stored().base(),
        };
        let (scenes, _) = Loaded::default().arrange_live(
            &mut Sounds::new(self.folder()),
            &resolver.plan(open.list()),
            &mut Vec::new(),
        );
        let waveform: Arc<[f32]> = (0..120u8).map(|step| f32::from(step % 40) / 40.0).collect();
        self.follow_transport(TransportStatus {
            song: scenes[0].song.clone(),
            motion: Motion::Running,
            seconds,
            waveform: Some(waveform),
            ..TransportStatus::default()
        });
        self
    }

    fn songs(&self) -> Vec<String> {
        self.set_list().unwrap().list().songs.iter().map(crate::formats::set_list::Song::title).collect()
    }

    fn small_screen(&self) -> String {
        text(&buffer(self, FULL, (80, 24)))
    }
}

#[test]
#[cfg(unix)]
fn a_running_song_looks_as_it_should() {
    let (_root, mut app) = gig();
    app.ask(ListRequest::Enter(1)).run_to(19.0).tui.messages.dismiss();
    let mut look = |name: &str, go: &dyn Fn(&mut Desk) -> &mut Desk| {
        go(&mut app).tui.messages.dismiss();
        for (width, height) in [(80, 24), (140, 40)] {
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(format!("{name}-{width}x{height}"), text(&buffer(&app, FULL, (width, height))));
            });
        }
        for size in [(80, 25), (109, 33), (110, 24), (300, 90)] {
            buffer(&app, FULL, size);
        }
    };
    look("running-list", &|app| app.find("scenes page"));
    look("running-song", &|app| app.find("song page"));
    look("running-chart", &|app| app.perform_action(Action::Stage));
    look("running-stage", &|app| app.ask(app::SongRequest::SetChart(None)).reloaded());
}

impl Desk {
    fn reloaded(&mut self) -> &mut Self {
        self.load_list();
        self
    }
}

#[test]
fn songs_are_added_moved_copied_and_removed_whole_with_undo() {
    let (_root, mut app) = app();
    let before = app.demo().songs();
    app.find("add a song").type_text("\nEncore\n").key(KeyCode::Left);
    assert_eq!((&app.songs()[4..], app.song().unwrap().scenes.len()), (&["Encore".into(), before[4].clone()][..], 1));
    app.find("harbour").key(KeyCode::Enter).key(KeyCode::BackTab).type_text("6\n").type_text("`");
    assert_eq!(app.titles()[5..], ["Harbour: Verse", "Harbour: Chorus", "Harbour: Verse", "Harbour: Chorus"]);
    assert_eq!((app.key(KeyCode::Delete).songs().len(), app.titles().len()), (6, 7));
    (0..5).for_each(|_| _ = app.perform_action(Action::Undo));
    assert_eq!((app.songs(), app.set_list().unwrap().is_modified()), (before, false));
}

#[test]
fn a_song_of_another_list_comes_with_its_files() {
    let (root, mut app) = gig();
    fs::write(root.path().join("elsewhere.toml"), "name = 'Saturday'").unwrap();
    app.ask(ListRequest::Open(root.path().join("elsewhere.toml").to_string_lossy().into()));
    app.find("copy a song").type_text("\nlate friday\n").load_list();
    assert_eq!((app.titles().len(), app.set_list().unwrap().problems()), (3, &[][..]));
    assert_eq!(std::path::Path::new(&app.song().unwrap().chart), std::path::Path::new("set-lists/train.cho"));
}

#[test]
fn a_file_is_picked_and_one_that_cannot_play_is_refused_there() {
    let (root, mut app) = gig();
    fs::write(root.path().join("set-lists/voice.ogg"), "OggS OpusHead").unwrap();
    app.perform_action(Action::Song(1)).find("song page").type_text("`voice\n");
    assert!(app.error().contains("Opus"));
    app.key(KeyCode::Esc)
        .type_text("`tr\n")
        .find("first beat")
        .key(KeyCode::Right)
        .key(KeyCode::Right)
        .perform_action(Action::Adjust(-1, Step::Fine));
    assert!(
        app.written().contains("[song.backing]\nfirst_beat = 0.019\n\n[[song.backing.track]]\nfile = \"train.wav\"\n"),
        "{}",
        app.written()
    );
}

#[test]
fn a_split_takes_seven_keys() {
    let (_root, mut app) = app();
    app.type_text("$").down("q").up("q");
    app.tui.advance(&mut app.app, &[]);
    let zones = &app.type_text("velv\n").scene().unwrap().zones;
    let keys = |zone: usize| [ZoneSetting::LowKey, ZoneSetting::HighKey].map(|end| zones[zone].settings[end]);
    assert_eq!((keys(0), keys(1), zones[1].preset.as_str()), ([0.0, 59.0], [60.0, 127.0], "Velvet Tines"));
}

#[test]
fn locked_on_stage_any_song_is_four_keys_away_and_a_tap_stores_nothing() {
    let (_root, mut app) = gig();
    app.perform_action(Action::Lock).take_tasks();
    assert_eq!(app.type_text("/9\n/12\n/1\n/lo\n").entered(), [10, 13, 0, 5]);
    assert_eq!(
        (app.type_text("/s").key(KeyCode::Esc).take_tasks(), app.is_idle(), app.tui.view),
        (vec![], true, View::Stage)
    );
    app.receive(Event::Midi(MidiEvent::Command(Command::PreviousSong)));
    assert!(app.small_screen().contains("song 3 of 12"));
    app.type_text("\\").wait(Duration::from_millis(400));
    assert!(app.type_text("\\'").sound_changes().contains(&SoundChange::Set(Tempo::Bpm.into(), 150.0)));
    assert_eq!((app.settings().master[MasterSetting::Transpose], app.set_list().unwrap().is_modified()), (1.0, false));
    let cues = app
        .key(KeyCode::F(12))
        .type_text("|_{}*!")
        .take_tasks()
        .into_iter()
        .filter_map(|task| if let Task::Transport(cue) = task { Some(cue) } else { None });
    assert_eq!(
        Vec::from_iter(cues),
        [
            Cue::StartOrStop,
            Cue::PlayOrPause,
            Cue::Rewind,
            Cue::Sections(-1),
            Cue::Sections(1),
            Cue::LoopSection,
            Cue::Mark
        ]
    );
}

#[test]
fn tapping_along_finds_the_first_beat_and_the_tempo() {
    let (_root, mut app) = gig();
    app.run_to(0.0).find("tap along").key(KeyCode::Enter);
    for (beat, error) in (0..).zip([0.02, -0.01, -0.02, 0.0, 0.01, -0.015, 0.0, 0.015]) {
        app.run_to(0.42 + 0.625 * f64::from(beat) + error).type_text("\\");
    }
    assert_eq!((app.song().unwrap().settings[SongSetting::FirstBeat], app.song().unwrap().tempo), (0.42, Some(96.0)));
    app.key(KeyCode::Enter).type_text("\\\\");
    assert_eq!(app.song().unwrap().tempo, Some(96.0));
}

#[test]
fn the_chart_follows_the_scene_turns_by_key_or_pedal_and_can_be_transposed() {
    let (_root, mut app) = gig();
    assert!(app.perform_action(Action::Lock).small_screen().contains("G D/F# Em C"));
    assert!(
        !app.small_screen().contains("morning")
            && app.key(KeyCode::Right).key(KeyCode::Right).small_screen().contains("morning")
    );
    assert!(!app.small_screen().contains("window") && app.key(KeyCode::Delete).small_screen().contains("window"));
    (0..9).for_each(|_| app.receive(Event::Midi(MidiEvent::Command(Command::ChartBack))));
    assert!(app.ask(app::SongRequest::Set(SongSetting::ChartTranspose, 3.0)).small_screen().contains("Bb F/A Gm Eb"));
}

#[test]
fn notes_that_do_not_fit_end_in_a_mark() {
    let notes = "word ".repeat(400);
    let (_root, mut app) = playing(&format!("[[scene]]\nnotes = '{notes}'\n[[scene.zone]]\npreset = 'init'"));
    assert!(app.perform_action(Action::Stage).small_screen().contains("word …"));
}

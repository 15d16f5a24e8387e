use std::sync::{Arc, mpsc};

mod mapped;

use super::*;
use crate::devices::audio::tests::Bench;
use crate::engine::{Arrangement, Event, Sound, Status};
use crate::patch::{Filter, Osc, Param};

struct Studio {
    bench: Bench,
    router: Mutex<Router>,
    events: mpsc::Receiver<MidiEvent>,
    ports: [Port; 2],
}

impl Studio {
    fn new(settings: MidiSettings) -> Self {
        let (bench, (sender, events)) = (Bench::new(&[("filter.mode", "lp12")]), mpsc::channel());
        let mut router = Router::new(bench.link.clone(), settings, Arc::new(move |event| _ = sender.send(event)));
        let ports = ["Upper", "Lower"].map(|name| router.open(name).unwrap());
        Self { bench, router: router.into(), events, ports }
    }

    fn router(&mut self) -> &mut Router {
        self.router.get_mut().unwrap()
    }

    /// Messages in hex, separated by commas.
    fn send_from(&mut self, device: usize, messages: &str) -> Status {
        for message in messages.split(',') {
            let bytes: Vec<_> = message.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
            Router::receive(&self.router, self.ports[device], self.bench.now, &bytes);
        }
        self.bench.status()
    }

    fn send(&mut self, messages: &str) -> Status {
        self.send_from(0, messages)
    }

    fn held(&mut self, messages: &str) -> Vec<u8> {
        let status = self.send(messages);
        (0..128).filter(|note| status.keys_held >> note & 1 == 1).collect()
    }

    /// Of the lowest note, in semitones from A4.
    fn pitch(&mut self, messages: &str) -> f32 {
        (12.0 * (self.send(messages).fundamental_hz.unwrap() / 440.0).log2() * 100.0).round() / 100.0
    }

    fn cutoff(&self) -> f32 {
        self.bench.link.value(Param::from(Filter::Cutoff))
    }
}

fn studio() -> Studio {
    Studio::new(MidiSettings::default())
}

#[test]
fn a_pianists_half_pedalling_ends_the_notes_without_reaching_zero() {
    let mut studio = studio();
    assert_eq!(studio.held("b0 40 20, b0 40 55, 90 3c 64, 90 3c 00, b0 40 7f, b0 40 41"), [60]);
    assert!(studio.send("b0 40 3f, b0 40 0d").silent);
}

#[test]
fn a_note_sounds_one_buffer_and_a_millisecond_after_its_bytes_wherever_in_the_buffer_they_come() {
    for micros in [100, 700, 1300, 1900] {
        let (mut studio, offset) = (studio(), std::time::Duration::from_micros(micros));
        studio.bench.run(10);
        Router::receive(&studio.router, studio.ports[0], studio.bench.now + offset, &[0x90, 69, 127]);
        // The first of these frames is asked for one buffer of 2 ms from now.
        let first = studio.bench.run(4).iter().position(|&sample| sample != 0.0).unwrap();
        let delay_ms = 2.0 + first as f32 / 48.0 - micros as f32 / 1000.0;
        assert!((delay_ms - 3.0).abs() < 0.1, "{micros}: {delay_ms}");
    }
}

#[test]
fn unknown_sysex_and_nonsense_are_ignored() {
    assert_eq!(studio().held("fe, f8, f0 7e 7f f7, 90, 3c 64, , 90 3c 64, fe"), [60]);
}

#[test]
fn the_same_note_from_two_devices_or_channels_is_two_notes() {
    let mut studio = studio();
    studio.send("90 3c 64, 91 3c 64");
    assert_eq!(studio.send_from(1, "90 3c 64").voices, 3);
    assert_eq!(studio.send("80 3c 00").voices, 2);
}

#[test]
fn unplugging_ends_that_devices_notes_and_pedal_and_no_others() {
    let mut studio = studio();
    studio.send_from(1, "b0 40 7f, 90 30 64, 80 30 00, 90 31 64");
    studio.send("b0 40 7f, 90 3c 64, 80 3c 00, 90 40 64");
    lock(&studio.router).close(studio.ports[1]);
    assert_eq!(studio.held(""), [60, 64]);
    assert_eq!(studio.held("b0 40 00"), [64]);
    assert_eq!(studio.router().open("Other"), Some(studio.ports[1]));
}

#[test]
fn the_channel_filter_passes_one_channel_and_changing_it_strands_nothing() {
    let mut studio = Studio::new(MidiSettings { channel: Some(2), ..MidiSettings::default() });
    assert_eq!(studio.held("90 3c 64, 91 3e 64"), [62]);
    studio.router().configure(MidiSettings { channel: Some(1), ..MidiSettings::default() });
    assert!(studio.send("").silent);
}

#[test]
fn channel_mode_messages_have_their_standard_meanings() {
    let chord = "b0 40 7f, 90 3c 64, 80 3c 00, 90 40 64, 91 43 64";
    for (messages, left) in [
        ("b0 78 00", &[67][..]),
        ("b0 79 00", &[64, 67]),
        ("b0 7a 00", &[60, 64, 67]),
        ("b0 7b 00", &[60, 64, 67]),
        ("b0 7b 00, b0 40 00", &[67]),
        ("b0 7c 00, b0 40 00", &[67]),
        ("b0 7d 00, b0 40 00", &[67]),
        ("ff", &[]),
    ] {
        assert_eq!(studio().held(&format!("{chord}, {messages}")), left, "{messages}");
    }
    assert_eq!(studio().send("b0 7e 01, 90 3c 64, 90 40 64").voices, 1);
    assert_eq!(studio().send("b0 7e 01, b0 7f 00, 90 3c 64, 90 40 64").voices, 2);
}

#[test]
fn data_entry_needs_a_registered_parameter() {
    let mut studio = studio();
    assert_eq!(studio.pitch("90 45 64, e0 7f 7f, b0 06 0c"), 2.0);
    assert_eq!(studio.pitch("b0 65 00, b0 64 00, b0 06 07, b0 26 32"), 7.5);
    assert_eq!(studio.pitch("b0 63 01, b0 62 08, b0 06 40"), 7.5);
}

#[test]
fn mpe_bends_and_brightens_each_note_and_the_master_channel_all() {
    let by_setting = Studio::new(MidiSettings { mpe: true, ..MidiSettings::default() });
    for (mut studio, setup) in [(studio(), "b0 65 00, b0 64 06, b0 06 0f"), (by_setting, "")] {
        studio.send(setup);
        assert_eq!(studio.pitch("e1 00 30, 91 45 64, 92 51 64, e2 00 60"), -12.0);
        assert_eq!(studio.pitch("e0 7f 7f"), -10.0);
        assert_eq!(studio.send("b1 4a 7f").cutoffs_hz[0], Some(2000.0));
        assert_eq!(studio.send("b2 4a 00").cutoffs_hz[0].map(f32::round), Some(250.0));
        // The pedal holds a member's note, which no longer follows its channel.
        assert_eq!(studio.pitch("b0 40 7f, 81 45 00, e1 00 40"), -10.0);
    }
}

#[test]
fn bank_select_and_program_change_pick_a_preset() {
    let mut studio = studio();
    studio.send("c0 05, b0 00 01, c0 02, b0 00 00, b0 20 02, c0 00");
    let programs: Vec<_> = studio.events.try_iter().filter(|event| matches!(event, MidiEvent::Program(_))).collect();
    assert_eq!(programs, [5, 130, 256].map(MidiEvent::Program));
}

#[test]
fn a_learned_knob_takes_over_only_once_it_crosses_the_slider() {
    let mut studio = studio();
    studio.router().learning = Some(Target::Param(Filter::Cutoff.into()));
    studio.send("b0 15 00, b0 15 20");
    assert_eq!(studio.cutoff(), 2000.0);
    let events: Vec<_> = studio.events.try_iter().collect();
    let param = Filter::Cutoff.into();
    let (controller, target) = (Controller::Cc(21), Target::Param(param));
    let approaching = MidiEvent::Approaching { target: Target::ZoneParam(0, param), current: 2000.0, from_below: true };
    assert_eq!(events, [MidiEvent::Learned { controller, mapping: target.into(), scene: None }, approaching]);

    assert_eq!(studio.send("90 3c 64, b0 15 7f").cutoffs_hz[0], Some(20_000.0));
    studio.send("b0 15 00");
    assert_eq!(studio.cutoff(), 20.0);
    // The slider is moved from elsewhere, so the knob has to find it again.
    studio.bench.link.set(param, 5000.0);
    studio.send("b0 15 10");
    assert_eq!(studio.cutoff(), 5000.0);
}

#[test]
fn a_learned_controller_loses_its_built_in_job_and_leaves_nothing_held() {
    let mut studio = studio();
    assert_eq!(studio.send("b0 01 7f").wheel, 1.0);
    studio.router().learning = Some(Target::Param(Osc::Level.of(1)));
    assert_eq!(studio.send("b0 01 00").wheel, 0.0);
    assert_eq!(studio.send("b0 01 7f").wheel, 0.0);
    assert_eq!(studio.bench.link.value(Osc::Level.of(1)), 1.0);
}

#[test]
fn only_one_devices_clock_is_followed() {
    let mut studio = studio();
    for _ in 0..60 {
        studio.ports.into_iter().for_each(|port| Router::receive(&studio.router, port, studio.bench.now, &[0xf8]));
        studio.bench.run(10);
    }
    assert_eq!(studio.send("").bpm.round(), 125.0);
}

#[test]
fn learning_passes_over_pedals_and_what_keyboards_send_by_themselves() {
    let mut studio = Studio::new(MidiSettings { mpe: true, ..MidiSettings::default() });
    studio.router().learning = Some(Target::Param(Filter::Cutoff.into()));
    let unasked = "b0 00 79 20 00 65 00 64 00 06 02 26 00 63 01 62 01 60 00 61 00 58 10 42 00 43 00, b1 4a 20";
    assert_eq!(studio.held(&format!("{unasked}, b0 40 7f, 90 3c 64, 80 3c 00")), [60]);
    studio.send("b0 4a 10");
    assert_eq!(studio.router().settings.mappings, [(Controller::Cc(74), "filter.cutoff".parse().unwrap())].into());
}

#[test]
fn a_pedal_that_the_settings_map_stays_mapped() {
    let mut studio = Studio::new(MidiSettings {
        mappings: [(Controller::Cc(64), "osc2.level".parse().unwrap())].into(),
        ..MidiSettings::default()
    });
    assert!(studio.send("b0 40 00, b0 40 7f, 90 3c 64, 80 3c 00").silent);
    assert_eq!(studio.bench.link.value(Osc::Level.of(1)), 1.0);
}

#[test]
fn every_message_of_a_packet_counts_and_a_sysex_that_is_cut_short_swallows_none() {
    let mut studio = studio();
    assert_eq!(studio.pitch("b0 65 00 b0 64 02 b0 06 42 90 45 f8 64"), 2.0);
    assert_eq!(studio.pitch("f0 7f 7f 04, 04 00 41 f7"), 3.0);
    assert!(studio.send("f0 41 10 42, 80 45 00").silent);
}

#[test]
fn a_reset_ends_notes_and_tuning_but_not_the_mpe_setting() {
    let mut studio = Studio::new(MidiSettings { mpe: true, ..MidiSettings::default() });
    assert!(studio.send("f0 7f 7f 04 04 00 41 f7, b0 40 7f, 91 45 64, f0 7e 7f 09 01 f7").silent);
    assert_eq!(studio.pitch("e1 00 30, 91 45 64"), -12.0);
}

#[test]
fn only_a_device_that_has_sent_active_sensing_is_let_go_when_it_falls_silent() {
    let mut studio = studio();
    studio.send_from(1, "90 30 64");
    studio.send("fe, b0 40 7f, 90 3c 64, 80 3c 00, 90 40 64");
    for _ in 0..2 {
        (0..3).for_each(|_| studio.router().watch_sensing());
        assert_eq!(studio.held("b0 01 00"), [48, 60, 64]);
    }
    (0..4).for_each(|_| studio.router().watch_sensing());
    assert_eq!(studio.held("90 43 64"), [48, 67]);
    (0..9).for_each(|_| studio.router().watch_sensing());
    assert_eq!(studio.held(""), [48, 67]);
}

#[test]
fn a_song_goes_on_from_where_it_stopped_or_was_put() {
    let mut studio = studio();
    let mut resumes_at = |messages: &str| {
        studio.send(messages);
        lock(&studio.router).transport.follow(studio.ports[0], studio.bench.now, TransportEvent::Continue)
    };
    assert_eq!(resumes_at("fa, f8, f8, f8, fc, f8, f8"), Some(Event::ClockPosition(3)));
    assert_eq!(resumes_at("fc, f2 02 01, fb, f8, fc"), Some(Event::ClockPosition(6 * 130 + 1)));
}

#[test]
fn the_mpe_setting_is_told_as_the_message_that_it_stands_for() {
    let mut studio = studio();
    studio.router().configure(MidiSettings { mpe: true, ..MidiSettings::default() });
    let mut listener = Decoder::new(Port::FILE, false);
    for reset in ["", "f0 7e 7f 09 01 f7"] {
        studio.send(reset);
        for events in studio.events.try_iter() {
            let MidiEvent::Played { message, .. } = events else { continue };
            listener.decode(message, &mut drop);
        }
        assert!(listener.is_member(15));
    }
}

#[test]
fn a_program_change_that_comes_straight_back_is_ignored_but_the_players_own_is_not() {
    let mut studio = studio();
    let sent = MidiMessage::ProgramChange { program: 5.into() };
    let mut obeyed = |ago_ms, messages| {
        let then = studio.bench.now.checked_sub(std::time::Duration::from_millis(ago_ms)).unwrap();
        studio.router().echoes.expect(then, 2, sent);
        studio.send(messages);
        studio.events.try_iter().filter(|event| matches!(event, MidiEvent::Program(_))).count()
    };
    assert_eq!(obeyed(10, "c2 05"), 0);
    assert_eq!(obeyed(10, "c0 05, c2 06, c2 05, c2 05"), 3);
    assert_eq!(obeyed(500, "c2 05"), 1);
}

#[test]
fn the_clock_of_the_instrument_that_gets_ours_is_not_followed() {
    let mut studio = studio();
    studio.router().echoes.clocked = Some("Upper".into());
    let mut bpm_after_pulses = |device| {
        for _ in 0..60 {
            Router::receive(&studio.router, studio.ports[device], studio.bench.now, &[0xf8]);
            studio.bench.run(10);
        }
        studio.send("").bpm.round()
    };
    assert_eq!(bpm_after_pulses(0), 120.0);
    assert_eq!(bpm_after_pulses(1), 125.0);
}

#[test]
fn breath_and_release_velocity_arrive_as_sources() {
    for (source, messages, moved) in
        [("breath", "b0 02 7f", true), ("release-velocity", "80 3c 7f", true), ("release-velocity", "80 3c 00", false)]
    {
        let mut studio = studio();
        for (id, typed) in
            [("mod1.source", source), ("mod1.target", "filter.cutoff"), ("mod1.amount", "1"), ("amp.release", "9")]
        {
            let param = crate::patch::find(id).unwrap();
            studio.bench.link.set(param, param.kind().parse(typed).unwrap().0);
        }
        studio.send("90 3c 64");
        assert_eq!(studio.send(messages).cutoffs_hz[0], Some(if moved { 20_000.0 } else { 2000.0 }), "{messages}");
    }
}

#[test]
fn another_input_plays_while_one_changes_the_scene() {
    let bench = Bench::new(&[]);
    bench.link.open_set(bench.now, vec![Arrangement::from(&Sound::factory("init").unwrap()); 9]);
    let (sender, was_free) = mpsc::channel();
    let router = Arc::<Mutex<Router>>::new_cyclic(|router| {
        let router = router.clone();
        let tell = move |event| {
            if let MidiEvent::Scene(Ok(entered)) = event {
                _ = sender.send((entered.scene, router.upgrade().unwrap().try_lock().is_ok()));
            }
        };
        Router::new(bench.link.clone(), MidiSettings::default(), Arc::new(tell)).into()
    });
    let port = lock(&router).open("Keys").unwrap();
    Router::receive(&router, port, bench.now, &[0xc0, 7]);
    assert_eq!(was_free.try_recv(), Ok((7, true)));
}

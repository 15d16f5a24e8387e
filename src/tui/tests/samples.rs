//! Fonts in the browser and on the sampler's page, and a scene's backing file.

use super::*;
use crate::formats::soundfont::tests::font;
use crate::library::fonts;
use crate::library::sounds::Sounds;
use crate::patch::Sample;

impl Desk {
    /// Puts two fonts in the user's folder. Any that the machine has are left out.
    pub fn with_fonts(&mut self) -> &mut Self {
        std::fs::create_dir_all(self.folder().samples()).unwrap();
        for name in ["Horns.sf2", "Viols.sf2"] {
            std::fs::write(self.folder().samples().join(name), font()).unwrap();
        }
        let mut found = fonts::scan(self.folder());
        found.names.truncate(2);
        found.entries.retain(|entry| ["horns", "viols"].contains(&entry.category()));
        self.receive(Event::Fonts(found));
        self
    }

    pub fn load_sound(&mut self) -> &mut Self {
        let mut failures = Vec::new();
        let sound = Sounds::new(self.folder()).load(self.patch(), self.entry().base(), &mut failures);
        assert_eq!(failures, [""; 0]);
        self.receive(Event::Loaded(sound.tables, failures));
        self
    }
}

#[test]
fn a_font_takes_one_line_after_the_presets_until_it_is_entered() {
    let (_root, mut app) = app();
    let presets = app.listed().len();
    assert_eq!(app.with_fonts().listed().len(), presets + 2);
    app.point(Gesture::Press(widgets::hotspots::Target::Preset(presets - 1), 0.0));
    let steps = [(); 4].map(|()| (app.key(KeyCode::Down).name().to_owned(), app.listed().len() - presets));
    assert_eq!(steps, ["a (Horns)", "b (Horns)", "a (Viols)", "b (Viols)"].map(|name| (name.to_owned(), 3)));
    assert_eq!(app.key(KeyCode::Down).listed().len(), presets + 2);
    assert!(!app.type_text("/b horns").listed()[0].is_sampled(), "presets come first");
    assert_eq!(app.key(KeyCode::Esc).type_text("/b (horns)\n").name(), "b (Horns)");
}

#[test]
fn an_instrument_of_a_font_goes_in_a_zone_and_is_saved_as_a_preset() {
    let (_root, mut app) = app();
    app.with_fonts().type_text("/b (viols)\n").go_to(Sample::Release).type_text("\n40\n");
    let heard = app.patch().clone();
    app.perform_action(Action::Save).type_text("Bowed\n").load_sound();
    assert_eq!(catalog::find(app.folder(), "Bowed", &mut Vec::new()).unwrap().preset.patch, heard);
    app.perform_action(Action::Browse).type_text("/a (horns)\n`").perform_action(Action::Scene(1));
    assert_eq!((app.zone().unwrap().preset.as_str(), app.patch().text(Sample::File)), ("a (Horns)", "Horns"));
}

#[test]
fn choosing_a_file_turns_to_the_sampler_and_to_its_first_instrument() {
    let (_root, mut app) = app();
    app.with_fonts().go_to(Sample::File).type_text("\nviols\n").load_sound();
    assert_eq!(app.patch().values.instrument(), InstrumentKind::Sample);
    assert_eq!(app.key(KeyCode::Down).key(KeyCode::Right).patch().text(Sample::Preset), "b");
    app.key(KeyCode::Up).key(KeyCode::Right);
    assert_eq!([Sample::File, Sample::Preset].map(|param| app.patch().text(param)), ["Horns", ""]);
}

#[test]
fn a_library_shows_its_own_sliders_and_keyswitches_and_not_its_fragments() {
    let (_root, mut app) = app();
    let library = app.folder().samples().join("Strings");
    std::fs::create_dir_all(&library).unwrap();
    std::fs::write(
        library.join("Cello.sfz"),
        "<control> label_cc20=Vibrato set_cc20=40 <global> sw_default=48 #include \"map.sfz\"",
    )
    .unwrap();
    let map =
        "sample=*sine lokey=55 <region> sw_last=48 sw_label=Bowed tune_oncc20=9 <region> sw_last=50 sw_label=Plucked";
    std::fs::write(library.join("map.sfz"), map).unwrap();
    let mut found = fonts::scan(app.folder());
    found.entries.retain(|entry| entry.category() == "strings");
    assert_eq!(Vec::from_iter(found.entries.iter().map(|entry| &entry.name)), ["Cello (Strings)"]);
    app.receive(Event::Fonts(found));

    let screen = app.type_text("/cello (strings)\n").load_sound().go_to(Sample::Switch).screen();
    assert!(
        screen.contains("Bowed") && screen.contains("Vibrato") && screen.contains(" 40") && !screen.contains("Control"),
        "{screen}"
    );
    assert_eq!(Vec::from_iter(app.keyswitches()), [(48, true), (50, false)]);
    assert!(app.key(KeyCode::Right).screen().contains("Plucked"));
    assert_eq!(app.patch().display(Sample::Switch.into()), "2");
    assert!(app.key(KeyCode::Right).screen().contains("Bowed"));
}

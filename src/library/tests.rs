use std::fs;

use tempfile::TempDir;

use super::catalog::{self, Scanner};
use super::drafts::Drafts;
use super::*;
use crate::formats::preset::{self, Preset};
use crate::patch::{Osc, Patch, Second};

fn folder() -> (TempDir, Folder) {
    let root = TempDir::new().unwrap();
    let folder = Folder::at(&root.path().join("home"));
    (root, folder)
}

fn named(name: &str) -> Preset {
    Preset { name: name.into(), ..Preset::default() }
}

fn patch(assignment: &str) -> Patch {
    let mut patch = Patch::default();
    patch.assign(assignment).unwrap();
    patch
}

#[test]
fn any_name_is_safe_and_comes_back() {
    let (root, folder) = folder();
    let long = "é".repeat(200);
    let names = [
        "../x", "/etc/x", "CON", "com1", "a\\b:c?", "🎹", "🎸", "Bass", "BASS", ".", "..", ".hidden", "x.toml",
        "nul.txt", &long,
    ];
    for name in names {
        let saved = presets::save(&folder, &named(name), None, None).unwrap();
        assert_eq!(saved.base(), Some(folder.presets().as_path()));
        assert_eq!(catalog::find(&folder, name, &mut Vec::new()).unwrap(), saved);
    }
    let stems: Vec<_> =
        files::list(&folder.presets(), &["toml"]).iter().map(|path| files::stem(path).to_lowercase()).collect();
    assert_eq!(stems.iter().collect::<std::collections::HashSet<_>>().len(), names.len());
    assert!(
        stems.iter().all(|stem| !["con", "com1"].contains(&stem.as_str()) && !stem.contains(['.', ':', '?', '\\'])),
        "{stems:?}"
    );
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 1);
}

#[test]
fn what_is_overwritten_or_deleted_can_be_had_back() {
    let (_root, folder) = folder();
    let path = presets::save(&folder, &named("A"), None, None).unwrap().path.unwrap();
    let first = fs::read(&path).unwrap();
    let second =
        presets::save(&folder, &Preset { patch: patch("mix.sub=1"), ..named("A") }, None, Some(&path)).unwrap();
    assert_eq!(fs::read(folder.trash().join("A.toml")).unwrap(), first);
    let trashed = presets::delete(&folder, &path).unwrap();
    assert!(!path.exists());
    assert_eq!(presets::restore(&trashed, &path).unwrap(), second);
}

#[test]
fn renaming_keeps_comments() {
    let (_root, folder) = folder();
    let path = files::create(&folder.presets(), "a", "toml", b"# for the encore\nName = 'a'\n[mix]\nsub = 1 # huge\n")
        .unwrap();
    let renamed = presets::rename(&folder, &path, "B").unwrap();
    assert_eq!(
        fs::read_to_string(renamed.path.unwrap()).unwrap(),
        "# for the encore\nName = \"B\"\n[mix]\nsub = 1 # huge\n"
    );
    assert!(!path.exists());
}

#[test]
fn a_rename_is_followed_however_the_preset_was_named() {
    let (_root, folder) = folder();
    let write = |stem: &str, text: &str| files::create(&folder.presets(), stem, "toml", text.as_bytes()).unwrap();
    let split = |reference: &str| format!("# mine\n[Second]\nmode = split\npreset = \"{reference}\" # left hand\n");
    let old = write("low", &format!("name = 'Upright'\n{}", split("low")));
    let cases = [
        ("Upright", "Deep"),
        ("UPRIGHT", "Deep"),
        ("Low", "Deep"),
        ("low.toml", "Deep.toml"),
        #[cfg(unix)]
        ("../presets/low.toml", "../presets/Deep.toml"),
        ("Hearth", "Hearth"),
        ("elsewhere/low.toml", "elsewhere/low.toml"),
    ];
    let paths = cases.map(|(before, _)| write("split", &split(before)));
    let rename = renames::rename(&folder, &old, "Deep").unwrap();
    assert_eq!(paths.map(|path| fs::read_to_string(path).unwrap()), cases.map(|(_, after)| split(after)));
    assert_eq!((rename.followers.len(), rename.failures.len()), (cases.len() - 2, 0));
    assert_eq!(rename.entry.preset.patch.text(Second::Preset), "Deep");
    // A factory preset's partner was never the user's.
    assert_eq!(rename.reference("Upright", None), None);
}

#[test]
fn a_preset_saved_elsewhere_keeps_its_comments_and_its_partner() {
    let (root, folder) = folder();
    let partner = files::create(root.path(), "b", "toml", b"format = 1").unwrap();
    let source = files::create(root.path(), "a", "toml", b"# mine\nmix.sub = 50%\nsecond.preset = b.toml").unwrap();
    let preset = Preset { name: "B".into(), ..preset::parse(&fs::read(&source).unwrap()).unwrap().value };
    let saved = presets::save(&folder, &preset, Some(&source), None).unwrap();
    assert_eq!(saved.preset.patch.text(Second::Preset), partner.to_str().unwrap());
    assert!(fs::read_to_string(saved.path.unwrap()).unwrap().starts_with("# mine\nmix.sub = 50%\n"));
}

#[test]
fn a_preset_saved_elsewhere_still_finds_its_table() {
    let (root, folder) = folder();
    let preset = Preset { patch: patch("osc1.wave=waves/a.wav"), ..named("A") };
    let saved = presets::save(&folder, &preset, Some(&root.path().join("a.toml")), None).unwrap();
    assert_eq!(saved.preset.patch.text(Osc::Wave), root.path().join("waves/a.wav").to_str().unwrap());
    assert_eq!(saved.preset.patch.text(Osc::Wave.of(1)), "saw");
}

#[test]
fn a_table_that_fails_to_load_leaves_the_current_one() {
    let (_root, folder) = folder();
    files::create(&folder.wavetables(), "bad", "wav", b"RIFF").unwrap();
    let (mut sounds, mut failures) = (sounds::Sounds::new(&folder), Vec::new());
    let current = sounds.tables(&patch("osc1.wave=vowels"), None, None, &mut failures);
    assert!(sounds.tables(&patch("osc1.wave=bad"), None, Some(&current), &mut failures) == current);
    assert!(failures.len() == 1 && failures[0].contains("bad.wav: not a wavetable"), "{failures:?}");
}

#[test]
fn copies_are_all_listed_and_a_users_preset_covers_the_factorys() {
    let (_root, folder) = folder();
    for stem in ["pad", "pad copy"] {
        files::create(&folder.presets(), stem, "toml", b"name = 'Aurora'").unwrap();
    }
    let mut scanner = Scanner::new(&folder);
    assert!(scanner.scan() && !scanner.scan());
    let found: Vec<_> = scanner
        .catalog()
        .entries
        .into_iter()
        .filter(|entry| entry.name.starts_with("Aurora"))
        .map(|entry| (entry.name, entry.path.is_some()))
        .collect();
    assert_eq!(found, [("Aurora".into(), true), ("Aurora (pad copy)".into(), true)]);
}

#[test]
fn one_keywave_never_destroys_the_draft_of_another() {
    let (_root, folder) = folder();
    let (mut first, mut second) = (Drafts::new(&folder), Drafts::new(&folder));
    first.store("A", Some(&patch("mix.sub=1"))).unwrap();
    second.store("A", Some(&patch("mix.noise=1"))).unwrap();
    first.store("A", None).unwrap();
    assert_eq!(Drafts::new(&folder).load(&mut Vec::new())["A"], patch("mix.noise=1"));
    assert!(fs::read_to_string(&files::list(&folder.trash(), &["toml"])[0]).unwrap().contains("sub = 1"));
}

#[test]
fn a_users_theme_is_added_and_a_broken_one_is_told() {
    let (_root, folder) = folder();
    files::create(&folder.themes(), "mine", "toml", b"[colours]\naccent = 'red'").unwrap();
    files::create(&folder.themes(), "bad", "toml", b"[colours]\naccent = 5").unwrap();
    let mut warnings = Vec::new();
    let themes = themes::load(&folder, &mut warnings);
    assert!(themes.len() > 6 && themes.last().unwrap().name == "mine");
    assert!(warnings.len() == 1 && warnings[0].contains("bad.toml: line 2"));
}

/// The first file sets every parameter of format 1, and the second spells out its defaults.
/// Every later version must read both just so.
#[test]
fn the_format_1_fixtures_open_whole() {
    let read = |text: &str| {
        let parsed = preset::parse(text.as_bytes()).unwrap();
        assert_eq!(parsed.warnings, []);
        parsed.value
    };
    let everything = include_str!("../../tests/fixtures/preset-format-1.toml").replace("\r\n", "\n");
    let rewritten = preset::write(&read(&everything));
    assert!(everything.lines().skip(1).all(|line| rewritten.lines().any(|other| other == line)));
    assert_eq!(everything.lines().count(), rewritten.lines().count());
    assert_eq!(read(include_str!("../../tests/fixtures/defaults-format-1.toml")).patch, Patch::default());
}

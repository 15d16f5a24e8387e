//! Theme files: a colour for each role on the screen.

use super::statements::Statements;
use super::{Parsed, Problem};
use crate::choice::{Choice, choices};
use crate::text::excerpt;

choices! {
    Role {
        Background = "background", Text = "text", Dim = "dim", Border = "border", Selection = "selection",
        Accent = "accent", Modulation = "modulation", Scope = "scope", SpectrumLow = "spectrum_low",
        SpectrumHigh = "spectrum_high", Warning = "warning", WhiteKey = "white_key", BlackKey = "black_key",
    }
}

const ANSI_NAMES: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colour {
    /// Whatever the terminal uses for text or background.
    #[default]
    Default,
    /// One of the terminal's own sixteen.
    Ansi(u8),
    Rgb([u8; 3]),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Theme {
    pub name: String,
    pub colours: [Colour; Role::ALL.len()],
}

/// A colour that the file leaves out or gets wrong is that of `base`. Mistakes are among the warnings.
pub fn parse(bytes: &[u8], base: &Theme) -> Result<Parsed<Theme>, Problem> {
    Ok(Statements::read(bytes, super::document::FORMAT)?.gather(
        Theme { name: String::new(), ..*base },
        |theme, entry, _| {
            let key = entry.id.strip_prefix("colors.").or(entry.id.strip_prefix("colours.")).unwrap_or(&entry.id);
            match Role::from_name(&key.replace('-', "_")) {
                _ if entry.id == "name" => entry.text()?.trim().clone_into(&mut theme.name),
                None => return Err(entry.unknown(Role::NAMES.iter().map(|role| format!("colours.{role}")))),
                Some(role) => {
                    let text = entry.text()?;
                    let expected = "expected a colour such as \"#ff8800\", \"bright-blue\" or \"default\"";
                    theme.colours[role.index()] = colour(&text)
                        .ok_or_else(|| entry.problem(format!("{expected}, found \"{}\"", excerpt(&text))))?;
                }
            }
            Ok(())
        },
    ))
}

fn colour(text: &str) -> Option<Colour> {
    let text = text.trim().to_lowercase().replace([' ', '_', '-'], "");
    if let Some(hex) = text.strip_prefix('#') {
        let digits: Vec<_> = hex.chars().map(|c| c.to_digit(16).map(|digit| digit as u8)).collect::<Option<_>>()?;
        return match digits[..] {
            [r, g, b] => Some(Colour::Rgb([r, g, b].map(|digit| 17 * digit))),
            [r1, r0, g1, g0, b1, b0] => Some(Colour::Rgb([16 * r1 + r0, 16 * g1 + g0, 16 * b1 + b0])),
            _ => None,
        };
    }
    let (offset, name) = text.strip_prefix("bright").map_or((0, text.as_str()), |name| (8, name));
    let ansi = ANSI_NAMES.iter().position(|known| *known == name).map(|index| Colour::Ansi(offset + index as u8));
    ansi.or((text == "default").then_some(Colour::Default))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_are_hex_or_names_and_the_rest_come_from_the_base() {
        let base = Theme { name: "base".into(), colours: [Colour::Ansi(1); Role::ALL.len()] };
        let theme =
            parse(b"[Colors]\nbackground = '#F80'\ntext = #0a0B0c\ndim = 'Bright Blue'\nborder = 'default'", &base)
                .unwrap()
                .value;
        let expected =
            [Colour::Rgb([255, 136, 0]), Colour::Rgb([10, 11, 12]), Colour::Ansi(12), Colour::Default, Colour::Ansi(1)];
        assert_eq!(theme.colours[..5], expected);
    }

    #[test]
    fn a_mistake_is_told_with_its_line_and_costs_one_colour() {
        let text = b"[colours]\ntext = '#12'\nacent = 'red'\nborder = 'red\ndim = 'red'";
        let Parsed { value, warnings } = parse(text, &Theme::default()).unwrap();
        assert!(warnings[0].to_string().starts_with("line 2: colours.text: expected a colour"), "{warnings:?}");
        assert_eq!(Vec::from_iter(warnings.iter().filter_map(|warning| warning.line)), [2, 3, 4]);
        assert_eq!(value.colours[1..4], [Colour::Default, Colour::Ansi(1), Colour::Default]);
    }
}

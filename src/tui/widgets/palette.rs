//! A theme's colours as this terminal can show them.

use std::sync::LazyLock;

use ratatui::style::{Color, Modifier, Style};

use crate::choice::Choice;
use crate::devices::terminal::{Abilities, Colours, Shade};
use crate::formats::theme::{Colour, Role, Theme};
use crate::library::{factory, themes};

/// The sixteen, and what xterm shows for them.
const ANSI: [(Color, [u8; 3]); 16] = [
    (Color::Black, [0, 0, 0]),
    (Color::Red, [205, 0, 0]),
    (Color::Green, [0, 205, 0]),
    (Color::Yellow, [205, 205, 0]),
    (Color::Blue, [0, 0, 238]),
    (Color::Magenta, [205, 0, 205]),
    (Color::Cyan, [0, 205, 205]),
    (Color::Gray, [229, 229, 229]),
    (Color::DarkGray, [127, 127, 127]),
    (Color::LightRed, [255, 0, 0]),
    (Color::LightGreen, [0, 255, 0]),
    (Color::LightYellow, [255, 255, 0]),
    (Color::LightBlue, [92, 92, 255]),
    (Color::LightMagenta, [255, 0, 255]),
    (Color::LightCyan, [0, 255, 255]),
    (Color::White, [255, 255, 255]),
];
/// The levels of a channel in xterm's colour cube.
const STEPS: [u8; 6] = [0, 95, 135, 175, 215, 255];
/// The least contrast for text, by WCAG.
pub const READABLE: f32 = 4.5;

/// The colour of each zone.
pub const ZONE_ROLES: [Role; 8] = [
    Role::Scope,
    Role::Warning,
    Role::SpectrumLow,
    Role::SpectrumHigh,
    Role::Accent,
    Role::Modulation,
    Role::Dim,
    Role::Border,
];

pub struct Palette {
    colours: [Colour; Role::ALL.len()],
    depth: Colours,
    /// Of the terminal's own background.
    pub background: Option<Shade>,
}

impl Palette {
    pub fn new(theme: &Theme, Abilities { colours: depth, background, .. }: Abilities) -> Self {
        static TERMINAL: LazyLock<Theme> = LazyLock::new(|| {
            let mut all = factory::themes();
            all.swap_remove(themes::position(&all, "terminal").unwrap_or(0))
        });
        let colours = match depth {
            Colours::None => Theme::default().colours,
            // Nobody knows what the sixteen look like, so the nearest of them may be unreadable.
            Colours::Sixteen if theme.colours.iter().any(|colour| matches!(colour, Colour::Rgb(_))) => TERMINAL.colours,
            _ => theme.colours,
        };
        Self { colours, depth, background }
    }

    fn convert(&self, colour: Colour) -> Color {
        use Color::*;
        match colour {
            Colour::Default => Reset,
            Colour::Ansi(index) => ANSI[usize::from(index % 16)].0,
            Colour::Rgb([red, green, blue]) if self.depth == Colours::True => Rgb(red, green, blue),
            Colour::Rgb(rgb) => Indexed(nearest_indexed(rgb)),
        }
    }

    pub fn colour(&self, role: Role) -> Color {
        self.convert(self.colours[role.index()])
    }

    pub fn style(&self, role: Role) -> Style {
        let style = Style::new().fg(self.colour(role));
        let plain = self.colours[role.index()] == Colour::Default;
        match role {
            Role::Dim | Role::Border if plain => style.add_modifier(Modifier::DIM),
            Role::Warning if plain => style.add_modifier(Modifier::BOLD),
            _ => style,
        }
    }

    /// For writing on a piano key: the colour of the white or the black keys, or failing those plain white or black.
    pub fn ink_on(&self, ground: Color) -> Color {
        let extremes = match ground {
            Color::Rgb(..) | Color::Indexed(_) => [[0; 3], [255; 3]].map(|rgb| self.convert(Colour::Rgb(rgb))),
            _ => [Color::Black, Color::White],
        };
        let strength = |ink| contrast(ink, ground).unwrap_or(0.0);
        let better = |[a, b]: [Color; 2]| if strength(a) >= strength(b) { a } else { b };
        let own = better([Role::BlackKey, Role::WhiteKey].map(|role| self.colour(role)));
        if strength(own) >= READABLE { own } else { better(extremes) }
    }

    /// For the background of the selected row.
    pub fn selection(&self) -> Style {
        match self.colour(Role::Selection) {
            Color::Reset => Style::new().add_modifier(Modifier::BOLD),
            colour => Style::new().bg(colour),
        }
    }

    /// Whether `blend` has colours between its two ends.
    pub fn can_blend(&self) -> bool {
        matches!(self.colours[Role::WhiteKey.index()], Colour::Rgb(_))
    }

    /// From one role's colour at 0 to another's at 1.
    pub fn blend(&self, from: Role, to: Role, share: f32) -> Color {
        match (self.colours[from.index()], self.colours[to.index()]) {
            (Colour::Rgb(a), Colour::Rgb(b)) => self.convert(Colour::Rgb(
                [0, 1, 2].map(|i| (f32::from(a[i]) + (f32::from(b[i]) - f32::from(a[i])) * share) as u8),
            )),
            _ => self.colour(if share < 0.6 { from } else { to }),
        }
    }
}

/// As WCAG defines it, from 1 to 21. The terminal's default colours are unknown.
pub fn contrast(a: Color, b: Color) -> Option<f32> {
    let ratio = (luminance(a)? + 0.05) / (luminance(b)? + 0.05);
    Some(ratio.max(ratio.recip()))
}

fn luminance(colour: Color) -> Option<f32> {
    let rgb = match colour {
        Color::Rgb(red, green, blue) => [red, green, blue],
        Color::Indexed(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        Color::Indexed(cube @ 16..) => [36, 6, 1].map(|stride| STEPS[usize::from((cube - 16) / stride % 6)]),
        named => ANSI.iter().find(|(known, _)| *known == named)?.1,
    };
    let [red, green, blue] = rgb.map(|channel| match f32::from(channel) / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        level => ((level + 0.055) / 1.055).powf(2.4),
    });
    Some(0.2126 * red + 0.7152 * green + 0.0722 * blue)
}

/// The nearest of xterm's colour cube and grey ramp.
fn nearest_indexed(rgb: [u8; 3]) -> u8 {
    let steps = rgb.map(|channel| (0..6u8).min_by_key(|&step| STEPS[usize::from(step)].abs_diff(channel)).unwrap_or(0));
    let grey = ((rgb.iter().map(|&channel| u32::from(channel)).sum::<u32>() / 3).saturating_sub(3) / 10).min(23) as u8;
    let distance = |other: [u8; 3]| (0..3).map(|i| u32::from(rgb[i].abs_diff(other[i])).pow(2)).sum::<u32>();
    if distance(steps.map(|step| STEPS[usize::from(step)])) <= distance([8 + 10 * grey; 3]) {
        16 + 36 * steps[0] + 6 * steps[1] + steps[2]
    } else {
        232 + grey
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_fall_to_the_nearest_of_256() {
        assert_eq!([[255, 135, 0], [18, 18, 20], [0, 0, 0], [255; 3]].map(nearest_indexed), [208, 233, 16, 231]);
    }

    #[test]
    fn contrast_agrees_with_the_known_figures() {
        let on_white = |colour| (100.0 * contrast(colour, Color::Indexed(231)).unwrap()).round() / 100.0;
        assert_eq!([Color::Black, Color::Indexed(243), Color::Rgb(0, 0, 255)].map(on_white), [21.0, 4.54, 8.59]);
    }
}

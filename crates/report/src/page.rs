//! A page that needs nothing else, and can fetch nothing.

use super::markup::html;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// `body` is markup already.
pub fn whole(title: &str, body: &str) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}</title>
<style>{STYLE}</style>
</head>
<body>
{body}<script>{SCRIPT}</script>
</body>
</html>
"#,
        html(title)
    )
}

/// `number` must differ between the figures of a page, whose clip paths would otherwise share their
/// names. `caption` is markup already.
pub fn figure(svg: &str, number: usize, caption: &str) -> String {
    let inline = svg
        .replace("id=\"clip-", &format!("id=\"clip{number}-"))
        .replace("=\"url(#clip-", &format!("=\"url(#clip{number}-"));
    format!(
        "<figure><div class=\"scroll\">{inline}</div><figcaption class=\"note\">{caption}</figcaption></figure>\n"
    )
}

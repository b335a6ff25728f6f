//! A page that needs nothing else, and can fetch nothing.

use super::markup::html;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Whether this or an earlier release wrote a page with these contents.
pub fn is_ours(bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(400)]);
    head.starts_with("<!DOCTYPE html>\n<html lang=\"en\">")
        && head.contains(&format!("content=\"{POLICY}\">\n<title>"))
}

/// `body` is markup already.
pub fn whole(title: &str, body: &str) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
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

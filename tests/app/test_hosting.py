import gzip
import mimetypes
import re

import pytest

from app import create_app
from callbacks.server.assembly import ASSETS
from elaan.errors import ElaanError
from elaan.workspace.library import Library

LINK = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}


@pytest.fixture(scope="module")
def local(demo_study_path):
    return create_app(demo_study_path).server.test_client()


@pytest.fixture(scope="module")
def proxied(demo_study_path):
    app = create_app(demo_study_path, prefix="tools/elaan", hosts=["Maps.example"])
    return app.server.test_client()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8050"}, 200),
        ({"Host": "LOCALHOST:8050"}, 200),
        ({"Host": "[::1]:8050"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": ""}, 403),
        ({"Host": "localhost:8050", "Origin": "http://localhost:8050"}, 200),
        ({"Host": "localhost:8050", "Origin": "http://localhost:3000"}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "https://unnamed-proxy.example", "Sec-Fetch-Site": "same-origin"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"}, 403),
        (LINK, 200),
    ],
)
def test_on_loopback_only_its_own_pages_and_followed_links_are_answered(local, headers, status):
    assert local.get("/_dash-layout", headers=headers).status_code == status


def test_a_form_on_another_site_is_refused_with_the_remedy(local):
    response = local.post("/_dash-update-component", headers=LINK)
    assert response.status_code == 403
    assert "--allow-host" in response.text


@pytest.mark.parametrize("path", ["/tools/elaan/_dash-layout", "/_dash-layout"])
@pytest.mark.parametrize("host", ["maps.example", "127.0.0.1:8050"])
def test_a_proxy_may_keep_or_rewrite_the_prefix_and_the_host(proxied, path, host):
    assert proxied.get(path, headers={"Host": host, "Origin": "https://maps.example"}).is_json
    foreign = {"Host": host, "Origin": "https://other.example"}
    assert proxied.get(path, headers=foreign).status_code == 403


def test_a_prefix_must_be_a_plain_path(demo_study_path):
    for prefix in ["https://maps.example/elaan", '/a"b/', "/../"]:
        with pytest.raises(ElaanError, match="not a plain path"):
            create_app(demo_study_path, prefix=prefix)


@pytest.mark.parametrize(
    "path",
    [
        "/assets/../pyproject.toml",
        "/assets/%2e%2e%2fpyproject.toml",
        "/static/pyproject.toml",
        "/pyproject.toml",
        "/_dash-component-suites/dash/../../../../../pyproject.toml",
        "/_map/..%2f..%2fpyproject.toml/0/labels",
    ],
)
def test_no_route_reads_outside_its_folder(local, path):
    assert b"build-backend" not in local.get(path).data


def test_map_routes_refuse_what_does_not_exist_and_compress_what_does(local, demo_study_path):
    library = Library(opened=demo_study_path)
    root = f"/_map/{library.default_key()}/{library.version(library.default_key()).fit}"
    assert local.get("/_map/gone/0/labels").status_code == 409
    for path in [f"{root}/tiles/2/4/0", f"{root}/feature/{10**30}"]:
        assert local.get(path).status_code == 404
    packed = local.get(f"{root}/tiles/0/0/0", headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(packed.data) == local.get(f"{root}/tiles/0/0/0").data != b""


def test_files_keep_their_types_where_the_registry_calls_them_text(local, monkeypatch):
    types = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css"}
    types |= {".svg": "image/svg+xml", ".woff2": "font/woff2"}
    mimetypes.init()
    for suffix in types:
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("a.mjs")[0] == "text/plain"
    assets = [path for path in ASSETS.rglob("*.*") if path.suffix != ".txt"]
    urls = [f"/assets/{path.relative_to(ASSETS).as_posix()}" for path in assets]
    bundles = re.findall(r'src="(/_dash-component-suites/[^"?]+)', local.get("/").text)
    assert bundles
    for url in urls + bundles:
        with local.head(url) as response:
            assert response.mimetype == types[url[url.rindex(".") :]], url


@pytest.mark.parametrize(
    ("headers", "secure"),
    [
        ({"Referer": "https://maps.example/elaan/"}, True),
        ({"X-Forwarded-Proto": "https"}, True),
        ({"Referer": "http://maps.example/elaan/", "X-Forwarded-Proto": "http"}, False),
    ],
)
def test_the_cookie_is_secure_if_the_visitor_came_by_https(demo_study_path, headers, secure):
    client = create_app(demo_study_path, allow_uploads=True).server.test_client()
    cookies = [client.get("/_dash-layout", headers=h).headers["Set-Cookie"] for h in ({}, headers)]
    assert ["; Secure" in cookie for cookie in cookies] == [False, secure]
    assert len({cookie.partition(";")[0] for cookie in cookies}) == 1

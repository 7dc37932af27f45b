"""A Flask app that signs people in with Authlib, and asks for a key at /payroll."""

import os
import secrets

from authlib.integrations.base_client import OAuthError
from authlib.integrations.flask_client import OAuth
from flask import Flask, abort, session

app = Flask(__name__)
app.secret_key = secrets.token_bytes(32)
callback_url = f"{os.environ['APP']}/callback"

provider = OAuth(app).register(
    "passkeys",
    client_id="authlib",
    client_secret=os.environ["CLIENT_SECRET"],
    server_metadata_url=f"{os.environ['ISSUER']}/.well-known/openid-configuration",
    client_kwargs={"scope": "openid", "code_challenge_method": "S256"},
)


@app.get("/home")
def home():
    session["acr"] = None
    return provider.authorize_redirect(callback_url)


@app.get("/payroll")
def payroll():
    session["acr"] = "phr"
    return provider.authorize_redirect(callback_url, acr_values="phr")


@app.get("/callback")
def callback():
    claims = provider.authorize_access_token()["userinfo"]
    if session["acr"] not in (None, claims["acr"]):
        abort(403)
    return {name: claims[name] for name in ("sub", "acr", "amr", "auth_time")}


@app.errorhandler(OAuthError)
def refused(error):
    return {"error": error.error}, 403


app.run(host="127.0.0.1", port=int(os.environ["PORT"]))

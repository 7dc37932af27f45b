// An app that signs people in with coreos/go-oidc, and asks for a key at /payroll.
package main

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"log"
	"net/http"
	"os"
	"sync"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// attempt is a sign-in under way. An empty acr asks for no level.
type attempt struct{ nonce, verifier, acr string }

type signIn struct {
	Subject  string   `json:"sub"`
	ACR      string   `json:"acr"`
	AMR      []string `json:"amr"`
	AuthTime int64    `json:"auth_time"`
}

var (
	config   oauth2.Config
	verifier *oidc.IDTokenVerifier
	attempts sync.Map
)

func start(acr string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		state, a := rand.Text(), attempt{rand.Text(), oauth2.GenerateVerifier(), acr}
		attempts.Store(state, a)
		http.SetCookie(w, &http.Cookie{Name: "state", Value: state, HttpOnly: true})
		address := config.AuthCodeURL(state,
			oidc.Nonce(a.nonce),
			oauth2.S256ChallengeOption(a.verifier),
			oauth2.SetAuthURLParam("acr_values", a.acr),
		)
		http.Redirect(w, r, address, http.StatusFound)
	}
}

func finish(r *http.Request) (*signIn, error) {
	cookie, err := r.Cookie("state")
	stored, found := attempts.LoadAndDelete(r.FormValue("state"))
	if err != nil || !found || cookie.Value != r.FormValue("state") {
		return nil, errors.New("this browser did not start that sign-in")
	}
	a := stored.(attempt)
	tokens, err := config.Exchange(r.Context(), r.FormValue("code"), oauth2.VerifierOption(a.verifier))
	if err != nil {
		return nil, err
	}
	raw, _ := tokens.Extra("id_token").(string)
	idToken, err := verifier.Verify(r.Context(), raw)
	if err != nil {
		return nil, err
	}
	var claims signIn
	if err := idToken.Claims(&claims); err != nil {
		return nil, err
	}
	if idToken.Nonce != a.nonce || (a.acr != "" && claims.ACR != a.acr) {
		return nil, errors.New("this is not the sign-in that was asked for")
	}
	return &claims, nil
}

func callback(w http.ResponseWriter, r *http.Request) {
	claims, err := finish(r)
	if err != nil {
		http.Error(w, err.Error(), http.StatusForbidden)
		return
	}
	json.NewEncoder(w).Encode(claims)
}

func main() {
	provider, err := oidc.NewProvider(context.Background(), os.Getenv("ISSUER"))
	if err != nil {
		log.Fatal(err)
	}
	config = oauth2.Config{
		ClientID:     "go",
		ClientSecret: os.Getenv("CLIENT_SECRET"),
		Endpoint:     provider.Endpoint(),
		RedirectURL:  os.Getenv("APP") + "/callback",
		Scopes:       []string{oidc.ScopeOpenID},
	}
	verifier = provider.Verifier(&oidc.Config{ClientID: config.ClientID})

	http.HandleFunc("/home", start(""))
	http.HandleFunc("/payroll", start("phr"))
	http.HandleFunc("/callback", callback)
	log.Fatal(http.ListenAndServe("127.0.0.1:"+os.Getenv("PORT"), nil))
}

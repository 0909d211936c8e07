# Sourced by the checks that run the manual's own commands. They set $checkout, $packages and $work.

# block PAGE KIND N: the Nth code block of that kind on a page of docs/, for this run's folders.
block() {
  awk -v kind="\`\`\`$2" -v wanted="$3" '/^```/ { inside = ($0 == kind && ++seen == wanted); next } inside' "$checkout/docs/$1.md" |
    sed -E "s#(\\\$PWD/)?artifacts/packages#$packages#; s#--global#--tool-path $work/tools#; s#~/#$work/home/#"
}

# Installs the commands whose packages match $1, and names the source of the libraries.
follow_install() {
  # A cache of its own, where no earlier package of the same version can be.
  export NUGET_PACKAGES=$work/cache PATH=$work/tools:$PATH
  eval "$(block install sh 2 | grep -F "$1")"
  eval "$(block install sh 3)"
}

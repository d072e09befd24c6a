"""From samples to one immutable result: segment, quality, features, verdict, murmur."""

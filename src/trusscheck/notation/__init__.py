"""Text to trees and back. Nothing here evaluates text as code."""

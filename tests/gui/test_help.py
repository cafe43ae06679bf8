from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument

from texstudio.gui.help import HelpWindow


def test_help_opens_the_pages_with_their_pictures_and_follows_links(user):
    for name, title in (("manual", "Manual"), ("how_to", "How to"), ("tutorial", "Tutorial")):
        user.window.commands[name].trigger()
        (window,) = user.window.findChildren(HelpWindow)
        assert window.isVisible() and window.browser.toPlainText().startswith(title)
    browser = window.browser
    formats = (each.toImageFormat() for each in browser.document().allFormats())
    pictures = [each.name() for each in formats if each.isValid()]
    assert pictures
    for name in pictures:
        image = browser.loadResource(QTextDocument.ResourceType.ImageResource.value, QUrl(name))
        assert 0 < image.width() <= browser.viewport().width()

    browser.setSource(QUrl("tilesets.md#the-library"))
    assert browser.toPlainText().startswith("Tilesets") and browser.verticalScrollBar().value() > 0
